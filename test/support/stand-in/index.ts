import { once } from 'node:events';
import { createServer } from 'node:http';
import { atEnd } from '../services';
import { ASSIGNABLE, split, stamp, StandInFarm } from './farm';
import { answerOauth } from './oauth';
import { accountRow, failure, query } from './queries';

const LOGINS_ALLOWED = 5;
const LOG_TYPES = ['rights', 'block', 'renameuser', 'gblrights', 'globalauth', 'gblrename', 'gblblock'];

/**
 * Serves the farm as MediaWiki 1.43 does with CentralAuth and GlobalBlocking, oddities included.
 * Most lists come three rows at a time. A bot password is `Name@bot` with `secret`; an OAuth token is `token-Name`.
 */
export class StandIn extends StandInFarm {
  generator = 'MediaWiki 1.43.9';
  // Of these, 1.43 has only the first.
  takesGlobalExpiry = true;
  batchesGlobalUsers = false;
  takesSeveralBlocks = false;
  /** Groups that `userrights` drops in silence, as an extension's hook can. */
  dropped = [];
  /** Rights that a bot password's grants leave out. */
  ungranted = [];
  /** Why a visitor may not create an article. */
  visitorRefusals = [{ code: 'nocreatetext' }];
  /** How many names one request may have. It is 500 with apihighlimits. */
  limitWhenLoggedIn = 50;
  /** `local` for wikis without CentralAuth. */
  idProvider = 'CentralAuth';
  /** False where only the API can be reached. */
  showsPages = true;
  logins = {};
  consenting = null;
  codes = new Map();
  requests = [];
  inFlight = { now: 0, most: 0 };
  /** Returns true if it has dealt with the request itself. */
  fault = null;

  static async start() {
    const standIn = new StandIn();
    const server = createServer((request, response) => standIn.handle(request, response));
    await once(server.listen(0, '127.0.0.1'), 'listening');
    atEnd(() => (server.closeAllConnections(), server.close()));
    standIn.api = (id) => `http://127.0.0.1:${server.address().port}/${id}/api.php`;
    return standIn;
  }

  account(wiki, name) {
    return accountRow(this, wiki, name);
  }

  async handle(request, response) {
    const url = new URL(request.url, 'http://127.0.0.1');
    const wiki = url.pathname.split('/')[1];
    const body = Buffer.concat(await request.toArray()).toString();
    const params = Object.fromEntries([...url.searchParams, ...new URLSearchParams(body)]);
    const { cookie = '', authorization = '' } = request.headers;
    const caller = decodeURIComponent(
      /session=([^;]+)/.exec(cookie)?.[1] ?? /^Bearer token-(.+)/.exec(authorization)?.[1] ?? '',
    );
    this.requests.push({ wiki, params, headers: request.headers });
    this.inFlight.most = Math.max(this.inFlight.most, ++this.inFlight.now);
    response.on('close', () => this.inFlight.now--);
    const answer = () => this.answer(wiki, params, caller, response);
    if (await this.fault?.({ wiki, params, request, response, answer })) return;
    if (url.pathname.endsWith('/index.php')) response.end(this.logPage(wiki));
    else if (url.pathname.includes('/rest.php/oauth2/'))
      answerOauth(this, url.pathname.split('/').at(-1), params, response);
    else response.end(JSON.stringify(answer()));
  }

  logPage(wiki) {
    const types = LOG_TYPES.filter((type) => !this.wikis[wiki].restrictedLogs?.includes(type));
    const options = types.map((type) => `<option value='${type}'>Log</option>`).join('');
    return this.showsPages ? `<select tabindex='0' name='type'>${options}</select>` : 'Not here';
  }

  answer(wiki, params, caller, response) {
    if (params.assert && !this.wikis[wiki].accounts[caller]) return failure('assertuserfailed');
    if (params.action === 'query')
      return { batchcomplete: true, curtimestamp: stamp(Date.now()), ...query(this, wiki, params, caller) };
    if (params.action === 'paraminfo')
      return this.parameters(split(params.modules), caller ? this.limitWhenLoggedIn : 50);
    return params.action === 'login' ? this.logIn(wiki, params, response) : this.write(wiki, params, caller);
  }

  parameters(wanted, limit) {
    const modules = {
      'query+allusers': { group: ASSIGNABLE },
      'query+logevents': { type: LOG_TYPES },
      'query+globalblocks': { prop: ['target'], targets: 'string' },
      'query+globalusers': this.batchesGlobalUsers && { users: 'user' },
      globaluserrights: this.takesGlobalExpiry ? { expiry: 'string' } : {},
      globalblock: { 'allow-account-creation': 'boolean', 'enable-autoblock': 'boolean' },
      block: this.takesSeveralBlocks ? { newblock: 'boolean' } : {},
    };
    const described = (path) => ({
      path,
      parameters: Object.entries(modules[path]).map(([name, type]) => ({ name, type, limit })),
    });
    return { paraminfo: { modules: wanted.filter((path) => modules[path]).map(described) } };
  }

  /** Attempts are counted by name, over all the wikis, before the password is looked at. A missing account looks like a wrong password. */
  logIn(wiki, { lgname, lgpassword }, response) {
    const [name] = lgname.split('@');
    const failed = (code) => ({ login: { result: 'Failed', reason: { code } } });
    if (!this.wikis[wiki].accounts[name]) return failed('wrongpassword');
    if ((this.logins[name] = (this.logins[name] ?? 0) + 1) > LOGINS_ALLOWED) return failed('login-throttled');
    if (lgpassword !== 'secret') return failed('wrongpassword');
    this.logins[name] = 0;
    response.setHeader('set-cookie', `session=${encodeURIComponent(name)}; Path=/${wiki}`);
    return { login: { result: 'Success' } };
  }

  write(wiki, { action, user, token, ...params }, caller) {
    const tokenType = action.endsWith('userrights')
      ? 'userrights'
      : action === 'setglobalaccountstatus'
        ? action
        : 'csrf';
    if (token !== `${tokenType}+\\`) return failure('badtoken');
    const changed = (held, allowed, expiries) => {
      const next = { ...held };
      for (const group of split(params.remove)) if (allowed.includes(group)) delete next[group];
      split(params.add).forEach(
        (group, index) => allowed.includes(group) && (next[group] = Date.parse(expiries[index]) || null),
      );
      return next;
    };
    const expiry = params.expiry === 'infinite' ? 'infinity' : params.expiry;
    const actions = {
      setglobalaccountstatus: () => this.setLocked(caller, user, params.locked === 'lock'),
      globaluserrights: () => {
        const expiries = this.takesGlobalExpiry ? split(params.expiry) : [];
        this.setGlobalGroups(caller, user, changed(this.users[user].groups, Object.keys(this.globalGroups), expiries));
      },
      userrights: () => {
        const [name, home = wiki] = user.split('@');
        const allowed = this.changeable(wiki, caller).filter((group) => !this.dropped.includes(group));
        this.setGroups(
          wiki,
          caller,
          user,
          changed(this.wikis[home].accounts[name].groups, allowed, split(params.expiry)),
        );
      },
      globalblock: () =>
        params.unblock
          ? this.globalUnblock(wiki, caller, params.target)
          : this.globalBlock(wiki, caller, params.target, {
              anononly: !!params.anononly,
              expiry,
              autoblock: !!params['enable-autoblock'],
              reason: params.reason,
            }),
      block: () => {
        const flags = Object.fromEntries(
          ['nocreate', 'noemail', 'autoblock', 'allowusertalk'].map((flag) => [flag, !!params[flag]]),
        );
        const { blocks, accounts } = this.wikis[wiki];
        const old = blocks.find((block) =>
          params.id ? block.id === Number(params.id) : params.reblock && block.account === accounts[user],
        );
        const name = user ?? Object.keys(accounts).find((each) => accounts[each] === old.account);
        // A change replaces every setting, and keeps only the id.
        this.wikis[wiki].blocks = blocks.filter((block) => block !== old);
        this.block(wiki, caller, name, { ...flags, expiry, reason: params.reason, ...(old && { id: old.id }) });
      },
      unblock: () => this.unblock(wiki, caller, `#${params.id}`, Number(params.id)),
    };
    actions[action]();
    return { [action]: { user } };
  }
}
