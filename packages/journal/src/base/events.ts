import { channel } from 'node:diagnostics_channel';

/** The diagnostics channels. docs/reference/metrics.md lists their messages. */
export const events = {
  recovery: channel('arrow-journal:recovery'),
  commit: channel('arrow-journal:commit'),
  checkpoint: channel('arrow-journal:checkpoint'),
  compaction: channel('arrow-journal:compaction'),
  retention: channel('arrow-journal:retention'),
  archive: channel('arrow-journal:archive'),
  error: channel('arrow-journal:error'),
};
