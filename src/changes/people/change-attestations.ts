import { ATTESTATION_RIGHT } from '../../farm/access';
import type { RequestContext } from '../../farm/request-context';
import { difference } from '../../policy/difference';
import { quote } from '../../policy/input-error';
import { sortedUnique } from '../../policy/model';
import { attestationName } from '../../policy/policy-format';
import { refuse } from '../../policy/reasons';
import { GLOBAL } from '../../store/entities';
import { storedList } from '../../store/people/records';
import { updateAccount, updateUser } from '../../store/people/writes';
import { requireRight } from '../guards';
import { personIdsOf } from '../managed-backend';
import { done, unchanged, type Outcome } from '../outcome';
import type { ChangeOptions } from '../requester';
import { runManaged } from '../run';

export interface AttestationChange extends ChangeOptions {
  user: string;
  /** With a wiki they hold for that account; without, for the user on every wiki. */
  wiki?: string | null;
  add: string[];
  remove: string[];
}

const MAX_ATTESTATIONS = 100;

export function changeAttestations(context: RequestContext, request: AttestationChange): Promise<Outcome> {
  return runManaged(context, request, async (backend) => {
    const { access, farm } = backend.context;
    const wiki =
      typeof request.wiki === 'string'
        ? backend.managedWiki(request.wiki, 'The gateway keeps no attestations for it.')
        : null;
    let authorityWiki = wiki ?? backend.centralWiki();
    if (!access.caller.operator && wiki?.centralLogin && farm.central && access.managesAttestations(null))
      authorityWiki = farm.central;
    const by = access.caller.operator ? null : await requireRight(backend, authorityWiki, ATTESTATION_RIGHT);

    const bad = request.add.find((name) => !attestationName.safeParse(name).success || request.remove.includes(name));
    if (bad !== undefined)
      refuse(
        'INVALID_INPUT',
        `${quote(bad)} is both added and removed, or is not up to 64 letters, digits and hyphens.`,
      );
    const account = wiki && (await backend.account(wiki, request.user));
    const subject = account?.record ?? (await backend.user(request.user));
    const attestations = sortedUnique([...subject.attestations, ...request.add]).filter(
      (name) => !request.remove.includes(name),
    );
    if (attestations.length > MAX_ATTESTATIONS)
      refuse('INVALID_INPUT', `One person has at most ${MAX_ATTESTATIONS} attestations.`);
    const { added, removed } = difference(subject.attestations, attestations);
    if (added.length + removed.length === 0) return unchanged('The attestations already match the request.');
    const own = account
      ? account.record.id === by?.account.record.id || (account.user && account.user.id === by?.account.user?.id)
      : subject.id === by?.account.user?.id;
    if (own && added.length > 0)
      refuse('NOT_PERMITTED', 'Nobody attests for themselves. Ask someone else who manages attestations.');

    await (account ? updateAccount : updateUser)(backend.tx, subject.id, { attestations: storedList(attestations) });
    const target = account ? personIdsOf(account) : { accountId: null, userId: subject.id };
    await backend.log(by, { kind: 'ATTESTATION', wiki: wiki?.id ?? GLOBAL, target, details: { added, removed } });
    return done();
  });
}
