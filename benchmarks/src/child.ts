// The process of one measurement: it takes one request from its parent, answers it and exits.
import './scenarios/index.ts';
import { serve } from './measure/isolate.ts';

serve();
