export { aborted, throwIfAborted } from './abort.ts';
export {
  checkBoolean,
  checkChoice,
  checkFunction,
  checkInteger,
  checkKeys,
  checkLimit,
  checkNames,
  checkSignal,
  checkString,
  invalidOption,
  suggest,
} from './check-options.ts';
export { type FileCounts, type Progress, ProgressMeter, type ProgressOptions } from './progress.ts';
