import { expect, onTestFinished, test, vi } from 'vitest';
import { ProgressMeter } from '../src/base/progress.ts';

test('the time left goes by the pace after the first step', () => {
  const now = vi.spyOn(performance, 'now').mockReturnValue(0);
  onTestFinished(() => now.mockRestore());
  const estimates = [];
  const meter = Object.assign(new ProgressMeter(({ etaMs }) => estimates.push(etaMs)), { totalRows: 8 });
  for (const [at, rows] of [
    [5000, 1],
    [5100, 1],
    [5300, 2],
    [5700, 4],
  ]) {
    now.mockReturnValue(at);
    meter.advance(rows, 0);
  }
  expect(estimates).toEqual([undefined, 600, 400, 0]);
});
