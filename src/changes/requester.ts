import type { Pacing } from '../farm/reads/pacing';
import type { RequestContext } from '../farm/request-context';
import type { Credential } from '../mediawiki/credential';
import type { ChangeRequest } from '../policy/change-plan';
import type { Authority } from '../policy/model';
export interface GroupChange extends ChangeRequest {
  /** Null for global groups. */
  wiki?: string | null;
  user: string;
  /** For a connected wiki: the authority to use, and so the wiki that gets the credential. */
  via?: Authority | null;
}

/** Who asks for a change: their token, in the context, and their own credential for a connected wiki. */
export interface Requester {
  context: RequestContext;
  credential: Credential | null;
  /** Tells callers apart: by their token's holder, or else their address. */
  callerKey: string;
  /** For reading a change's payload. The change itself never waits for a turn, since it may hold the write lock. */
  readonly pacing?: Pacing;
}

export interface ChangeOptions {
  reason: string;
  dryRun: boolean;
}
