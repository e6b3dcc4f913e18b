// The public selectors, predicates and comparators. Each is documented where it is defined, which is what an editor shows for a call.
import { taking } from '../core/arguments.js';
import * as comparators from './comparators.js';
import * as formulas from './formulas.js';
import * as handing from './functions/given.js';
import * as bins from './operations/binning.js';
import * as calendar from './operations/calendar.js';
import * as exact from './operations/exactly.js';
import * as lookups from './operations/lookup.js';
import * as predicates from './predicates.js';

export const comparing = /* @__PURE__ */ taking(2, 'comparing', comparators.comparing);
export const comparingByKey = /* @__PURE__ */ taking(1, 'comparingByKey', comparators.comparingByKey);
export const comparingByValue = /* @__PURE__ */ taking(1, 'comparingByValue', comparators.comparingByValue);
export const comparingDouble = /* @__PURE__ */ taking(1, 'comparingDouble', comparators.comparingDouble);
export const comparingInt = /* @__PURE__ */ taking(1, 'comparingInt', comparators.comparingInt);
export const comparingLong = /* @__PURE__ */ taking(1, 'comparingLong', comparators.comparingLong);
export const maxOf = /* @__PURE__ */ taking(1, 'maxOf', comparators.maxOf);
export const minOf = /* @__PURE__ */ taking(1, 'minOf', comparators.minOf);
export const naturalOrder = /* @__PURE__ */ taking(0, 'naturalOrder', comparators.naturalOrder);
export const nullsFirst = /* @__PURE__ */ taking(1, 'nullsFirst', comparators.nullsFirst);
export const nullsLast = /* @__PURE__ */ taking(1, 'nullsLast', comparators.nullsLast);
export const reverseOrder = /* @__PURE__ */ taking(1, 'reverseOrder', comparators.reverseOrder);

export const abs = /* @__PURE__ */ taking(1, 'abs', formulas.abs);
export const coalesce = /* @__PURE__ */ taking(Infinity, 'coalesce', formulas.coalesce);
export const constant = /* @__PURE__ */ taking(1, 'constant', formulas.constant);
export const dividedBy = /* @__PURE__ */ taking(2, 'dividedBy', formulas.dividedBy);
export const field = /* @__PURE__ */ taking(Infinity, 'field', formulas.field);
export const floor = /* @__PURE__ */ taking(1, 'floor', formulas.floor);
export const minus = /* @__PURE__ */ taking(2, 'minus', formulas.minus);
export const plus = /* @__PURE__ */ taking(Infinity, 'plus', formulas.plus);
export const remainder = /* @__PURE__ */ taking(2, 'remainder', formulas.remainder);
export const sqrt = /* @__PURE__ */ taking(1, 'sqrt', formulas.sqrt);
export const times = /* @__PURE__ */ taking(Infinity, 'times', formulas.times);
export const when = /* @__PURE__ */ taking(3, 'when', formulas.when);

export const binning = /* @__PURE__ */ taking(3, 'binning', bins.binning);
export const datePart = /* @__PURE__ */ taking(3, 'datePart', calendar.datePart);
export const startOf = /* @__PURE__ */ taking(3, 'startOf', calendar.startOf);
export const exactly = /* @__PURE__ */ taking(1, 'exactly', exact.exactly);
export const given = /* @__PURE__ */ taking(2, 'given', handing.given);
export const lookup = /* @__PURE__ */ taking(2, 'lookup', lookups.lookup);

export const and = /* @__PURE__ */ taking(Infinity, 'and', predicates.and);
export const between = /* @__PURE__ */ taking(3, 'between', predicates.between);
export const eq = /* @__PURE__ */ taking(2, 'eq', predicates.eq);
export const gt = /* @__PURE__ */ taking(2, 'gt', predicates.gt);
export const gte = /* @__PURE__ */ taking(2, 'gte', predicates.gte);
export const isIn = /* @__PURE__ */ taking(2, 'isIn', predicates.isIn);
export const isMissing = /* @__PURE__ */ taking(1, 'isMissing', predicates.isMissing);
export const isNumber = /* @__PURE__ */ taking(1, 'isNumber', predicates.isNumber);
export const lt = /* @__PURE__ */ taking(2, 'lt', predicates.lt);
export const lte = /* @__PURE__ */ taking(2, 'lte', predicates.lte);
export const neq = /* @__PURE__ */ taking(2, 'neq', predicates.neq);
export const not = /* @__PURE__ */ taking(1, 'not', predicates.not);
export const or = /* @__PURE__ */ taking(Infinity, 'or', predicates.or);
