import { Farm1797724800000 } from './1797724800000-farm';

/** Oldest first. A released migration is never edited. */
export const MIGRATIONS = [Farm1797724800000];
