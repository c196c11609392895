import { refuse } from '../../policy/reasons';
import { runBulk, type BulkOptions, type BulkOutcome } from './bulk';
import type { GroupChange, Requester } from '../requester';

const MAX_GROUPS = 5000;

export function changeGroupsInBulk(
  requester: Requester,
  request: BulkOptions & { changes: GroupChange[] },
): Promise<BulkOutcome> {
  return runBulk(requester, request, () => {
    const groups = request.changes.reduce((sum, { add, remove }) => sum + add.length + remove.length, 0);
    if (groups > MAX_GROUPS) refuse('INVALID_INPUT', `One bulk change names at most ${MAX_GROUPS} groups in all.`);
    return Promise.resolve({ changes: request.changes, unplanned: [] });
  });
}
