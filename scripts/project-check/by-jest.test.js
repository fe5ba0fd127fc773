const { runJob } = require('./job.cjs');

const entries = [require('arrow-journal'), require('arrow-journal/formats'), require('arrow-journal/lake')];
test('the job passes in the sandbox of Jest', () => runJob(require('apache-arrow'), entries), 120_000);
