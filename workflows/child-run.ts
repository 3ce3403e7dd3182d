import {
  type CancellationScope,
  getExternalWorkflowHandle,
  setCurrentDetails,
  startChild,
  workflowInfo,
} from '@temporalio/workflow';
import type { ChildRun } from '../compiler/child-dispatch.js';
import { failureMessage } from './calls.js';
import { escapeMarkdown } from './markdown.js';

/**
 * Runs a frozen run as a child workflow, and returns whether it completed. Call it in a non-cancellable scope: the
 * child must start even if a cancel has come, or its record would stay open. It is cancelled when `stop` is.
 */
export async function runChild({ input, description }: ChildRun, stop: CancellationScope): Promise<boolean> {
  // This workflow has those search attributes that the cluster knows.
  const known = workflowInfo()
    .typedSearchAttributes.getAll()
    .map(({ key }) => key.name);
  try {
    const child = await startChild('runGraph', {
      ...description,
      typedSearchAttributes: description.typedSearchAttributes.filter(({ key }) => known.includes(key.name)),
      workflowId: input.runId,
      args: [input],
      parentClosePolicy: 'REQUEST_CANCEL',
    });
    setCurrentDetails(`Its steps and progress are in the child workflow **${escapeMarkdown(input.runId)}**`);
    // The cancel fails if the child has just ended, which is as good.
    stop.cancelRequested.catch(() => getExternalWorkflowHandle(input.runId).cancel()).catch(() => undefined);
    await child.result();
    return true;
  } catch (error) {
    setCurrentDetails(`**${escapeMarkdown(input.runId)}**: ${escapeMarkdown(failureMessage(error))}`);
    return false;
  }
}
