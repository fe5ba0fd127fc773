import * as arrow from 'apache-arrow';
import * as journal from 'arrow-journal';
import * as formats from 'arrow-journal/formats';
import * as lake from 'arrow-journal/lake';
import { runJob } from './job.cjs';

runJob(arrow, [journal, formats, lake]).then(() => console.log('passed'));
