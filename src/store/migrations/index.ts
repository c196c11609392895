import { Farm1797724800000 } from './1797724800000-farm';
import { RealWikis1797811200000 } from './1797811200000-real-wikis';
import { LargeFarms1797897600000 } from './1797897600000-large-farms';
import { RequestsAndCounts1797984000000 } from './1797984000000-requests-and-counts';
import { ApprovalClaims1798070400000 } from './1798070400000-approval-claims';

/** Oldest first. A released migration is never edited. */
export const MIGRATIONS = [
  Farm1797724800000,
  RealWikis1797811200000,
  LargeFarms1797897600000,
  RequestsAndCounts1797984000000,
  ApprovalClaims1798070400000,
];
