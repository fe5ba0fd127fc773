// The entry point of a measured process. It takes one request from its parent, answers it, and exits.
import './scenarios/index.ts';
import { serve } from './system/isolate.ts';

serve();
