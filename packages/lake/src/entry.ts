import * as api from './public.ts';

/** The exports of `arrow-journal/lake`. None returns Arrow objects, so they suit every copy of apache-arrow. */
export function exportsFor(): typeof api {
  return api;
}
