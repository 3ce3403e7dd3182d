import { didYouMean } from '../../specs/shared/suggest.js';
import { type JobProgress, refusal, type TaskProgress } from './protocol.js';

/** The tasks to download: those named, which must have finished, or else all that have. */
export function chooseTasks({ id, status, tasks }: JobProgress, taskIds: string[]): TaskProgress[] {
  if (taskIds.length === 0) {
    const finished = tasks.filter((task) => task.status === 'finished');
    if (finished.length > 0) return finished;
    throw refusal('not-finished', `no task of ${id} has finished${status === 'running' ? ' yet' : ''}`);
  }
  return [...new Set(taskIds)].map((taskId) => {
    const task = tasks.find((each) => each.id === taskId);
    if (!task)
      throw refusal(
        'unknown-task',
        `${id} has no task "${taskId}"`,
        didYouMean(
          taskId,
          tasks.map((each) => each.id),
        ),
      );
    if (task.status !== 'finished')
      throw refusal('not-finished', `task ${taskId} has no results (${task.status}): ${task.message}`);
    return task;
  });
}
