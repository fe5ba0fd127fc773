const { runJob } = require('./job.cjs');

const entries = [require('arrow-journal'), require('arrow-journal/formats'), require('arrow-journal/lake')];
runJob(require('apache-arrow'), entries).then(() => console.log('passed'));
