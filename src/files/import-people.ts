import type { Farm } from '../policy/farm';
import { quote } from '../policy/input-error';
import { sortedUnique } from '../policy/model';
import { AccountRow, GLOBAL, HIDDEN_LOCALLY, UserRow } from '../store/entities';
import {
  accountKey,
  findAccounts,
  findAccountStubs,
  findUsers,
  storedList,
  type AccountRecord,
  type UserRecord,
} from '../store/people/records';
import {
  blankAccount,
  blankUser,
  setAttachmentAndHiding,
  setUserHidden,
  updateAccount,
  updateUser,
  type AccountChanges,
} from '../store/people/writes';
import type { Transaction } from '../store/engine/transaction';
import type { AccountEntry, PlacedUser, UserEntry } from './farm-format';
import type { Faults } from './faults';
import { IdSet } from './id-set';
import { importMemberships, type Listed } from './import-memberships';
import { holderName, type ImportReport } from './import-report';
import { isLocalOnly, userFaults } from './user-faults';

interface Batch {
  users: UserRow[];
  accounts: AccountRow[];
  listed: Listed[];
  nextUserId: () => number;
  nextAccountId: () => number;
}

type Person = { id: number; hidden: boolean };

function attestationList(names: readonly string[]): string | null {
  return storedList(sortedUnique(names));
}

/** With no global user to hold them, a person's attestations go to each of their accounts. */
function withLocalAttestations(farm: Farm, user: UserEntry): UserEntry {
  if (!isLocalOnly(farm, user)) return user;
  const accounts = user.accounts?.map((account) => ({
    ...account,
    attestations: [...(account.attestations ?? []), ...(user.attestations ?? [])],
  }));
  return { ...user, accounts };
}

/** The columns that an entry states. */
function statedColumns(entry: AccountEntry, user: UserEntry): AccountChanges {
  const stated: AccountChanges = {};
  if (entry.registeredAt !== undefined) stated.registeredAt = entry.registeredAt;
  if (entry.firstEditAt !== undefined) stated.firstEditAt = entry.firstEditAt;
  if (entry.lastEditAt !== undefined) stated.lastEditAt = entry.lastEditAt;
  if (entry.lastActionAt !== undefined) stated.lastActionAt = entry.lastActionAt;
  if (entry.editCount !== undefined) stated.editCount = entry.editCount;
  if ((entry.emailConfirmed ?? user.emailConfirmed) !== undefined)
    stated.emailConfirmed = Number(entry.emailConfirmed ?? user.emailConfirmed);
  if (entry.attestations) stated.attestations = attestationList(entry.attestations);
  return stated;
}

/** Stores the people of one file, a batch at a time. What an entry leaves out keeps its stored value. */
export class PeopleImport {
  private readonly seenUsers = new IdSet();
  private readonly seenAccounts = new IdSet();

  constructor(
    private readonly tx: Transaction,
    private readonly farm: Farm,
    private readonly file: string,
    private readonly report: ImportReport,
    private readonly faults: Faults,
  ) {}

  async add(entries: readonly PlacedUser[]): Promise<void> {
    const { tx } = this;
    const names = entries.map(({ user }) => user.name);
    const storedUsers = await findUsers(tx, names);
    const stubs = await findAccountStubs(tx, names);
    const keys = entries.flatMap(
      ({ user }, index) =>
        stubs[index]?.filter(({ wiki }) => user.accounts?.some((account) => account.wiki === wiki)) ?? [],
    );
    const storedAccounts = new Map(
      (await findAccounts(tx, keys)).flatMap((account) => (account ? [[accountKey(account), account] as const] : [])),
    );
    const batch: Batch = {
      users: [],
      accounts: [],
      listed: [],
      nextUserId: await tx.ids(UserRow),
      nextAccountId: await tx.ids(AccountRow),
    };

    const inBatch = new Set<string>();
    for (const [index, placed] of entries.entries()) {
      const stored = storedUsers[index] ?? null;
      const user = stored || !placed.user.attestations ? placed.user : withLocalAttestations(this.farm, placed.user);
      for (const { path, cause } of userFaults(this.farm, user, tx.now))
        this.faults.add(this.file, `${placed.place(path)}: ${cause}`);
      const repeated =
        inBatch.has(user.name) ||
        (stored && this.seenUsers.has(stored.id)) ||
        stubs[index]?.some(({ id }) => this.seenAccounts.has(id));
      if (repeated) this.faults.add(this.file, `${placed.place([])}: duplicate user ${quote(user.name)}`);
      inBatch.add(user.name);
      // After a fault nothing will be kept, so the rest is only checked.
      if (this.faults.found) continue;

      const person = stored ? await this.updateUser(stored, user) : this.createUser(batch, user);
      if (person) this.seenUsers.add(person.id);
      if (person && user.globalGroups?.length) {
        batch.listed.push({
          holder: { ...person, wiki: GLOBAL, name: user.name },
          userId: person.id,
          existed: !!stored,
          entries: user.globalGroups,
        });
      }
      for (const entry of user.accounts ?? []) {
        const existing =
          storedAccounts.size > 0 ? storedAccounts.get(accountKey({ wiki: entry.wiki, name: user.name })) : undefined;
        const attached =
          entry.attached ?? (existing ? existing.user !== null : this.farm.wikis.get(entry.wiki)?.centralLogin);
        const owner = attached ? person : null;
        // Hiding a user hides the unattached accounts listed with them too.
        const hidden = entry.hidden ?? (owner ? undefined : user.hidden) ?? existing?.hiddenLocally ?? false;
        const id = existing
          ? await this.updateAccount(existing, statedColumns(entry, user), owner, hidden)
          : this.createAccount(batch, user, entry, owner, hidden);
        this.seenAccounts.add(id);
        if (!entry.groups?.length) continue;
        const holder = { wiki: entry.wiki, id, name: user.name, hidden: hidden || !!owner?.hidden };
        batch.listed.push({ holder, userId: owner?.id ?? null, existed: !!existing, entries: entry.groups });
      }
    }
    await tx.insert(UserRow, batch.users);
    await tx.insert(AccountRow, batch.accounts);
    await importMemberships(tx, batch.listed, this.report);
  }

  private createUser(batch: Batch, user: UserEntry): Person | null {
    if (isLocalOnly(this.farm, user)) return null;
    const { attestations = [], locked = false, hidden = false } = user;
    const id = batch.nextUserId();
    batch.users.push(
      Object.assign(blankUser(user.name), {
        id,
        locked: Number(locked),
        hidden: Number(hidden),
        attestations: attestationList(attestations),
      }),
    );
    this.report.counts.users++;
    this.report.createdUsers.add(() => user.name);
    return { id, hidden };
  }

  private async updateUser(
    stored: UserRecord,
    { locked = stored.locked, hidden = stored.hidden, attestations = stored.attestations }: UserEntry,
  ): Promise<Person> {
    const columns = { locked: Number(locked), attestations: attestationList(attestations) };
    const differs = locked !== stored.locked || columns.attestations !== attestationList(stored.attestations);
    if (differs) await updateUser(this.tx, stored.id, columns);
    if (hidden !== stored.hidden) await setUserHidden(this.tx, stored, hidden);
    if (differs || hidden !== stored.hidden) this.report.counts.users++;
    return { id: stored.id, hidden };
  }

  private createAccount(
    batch: Batch,
    user: UserEntry,
    entry: AccountEntry,
    owner: Person | null,
    hidden: boolean,
  ): number {
    const row = Object.assign(blankAccount(entry.wiki, user.name, owner), statedColumns(entry, user), {
      id: batch.nextAccountId(),
    });
    if (hidden) row.hidden |= HIDDEN_LOCALLY;
    batch.accounts.push(row);
    this.report.createdAccounts.add(() => holderName(row));
    this.report.counts.accounts++;
    return row.id;
  }

  private async updateAccount(
    stored: AccountRecord,
    stated: AccountChanges,
    owner: Person | null,
    hidden: boolean,
  ): Promise<number> {
    const columns: Record<string, unknown> = {
      ...stored,
      emailConfirmed: Number(stored.emailConfirmed),
      attestations: attestationList(stored.attestations),
    };
    const differs = Object.entries(stated).some(([column, value]) => columns[column] !== value);
    const moved = owner?.id !== stored.user?.id || hidden !== stored.hiddenLocally;
    if (differs) await updateAccount(this.tx, stored.id, stated);
    if (moved) await setAttachmentAndHiding(this.tx, stored, owner, hidden);
    if (differs || moved) this.report.counts.accounts++;
    return stored.id;
  }
}
