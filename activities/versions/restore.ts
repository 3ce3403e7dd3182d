import { restoreKind } from '../../compiler/gom/model-kinds.js';
import { UserError } from '../../specs/shared/diagnostics.js';
import { copy } from '../state/files.js';
import { defineHandler } from '../step.js';
import { VersionStore } from './store.js';

export const handler = defineHandler(restoreKind, {
  async run({ folder, number }, context) {
    const store = new VersionStore(context.home, folder);
    const [version, current] = [store.list().find((each) => each.number === number), store.current()];
    if (!version) throw new UserError('unknown-version', `version ${number} is no longer kept`);
    copy(store.filesOf(version), context.stageFolder(folder));
    context.assertCurrent();
    if (current && current.number > number) store.update({ ...current, state: 'rolled back' });
    store.update({ ...version, state: 'published', reason: undefined });
    return { result: { version: number } };
  },
});
