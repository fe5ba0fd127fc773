export { backOff } from './store/backoff.ts';
export {
  type ObjectInfo,
  type ObjectStore,
  type StoredObject,
  sourceOf,
  type UploadSource,
} from './store/object-store.ts';
export { openStore } from './store/open-store.ts';
export { isTransient } from './store/s3-connection.ts';
export { S3_OPTION_NAMES, type S3Options } from './store/s3-options.ts';
