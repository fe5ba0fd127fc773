// Compiled by `npm run typecheck`, and never run.
import { expectTypeOf } from 'vitest';
import {
  type AppendResult,
  type Journal,
  type JournalOptions,
  openJournal,
  type ReadOptions,
  type RejectedRow,
  type Scan,
} from '../src/public.ts';

interface Event {
  time: Date;
  user: string;
  price?: number | null;
}
declare const event: Event;

const typed = await openJournal<Event>('data', {
  timeColumn: 'time',
  tieBreakers: ['user'],
  schema: { user: 'string' },
});
expectTypeOf(await typed.appendRows([event])).toEqualTypeOf<AppendResult>();
expectTypeOf((await typed.appendRows([event], { skipBadRows: true })).rejected).toEqualTypeOf<RejectedRow[]>();
expectTypeOf(await typed.read().toRows()).toEqualTypeOf<Event[]>();
expectTypeOf(await typed.read({ order: 'time' }).toRows()).toEqualTypeOf<Event[]>();
for await (const row of typed.read({ columns: ['user'] }).rows()) expectTypeOf(row).toEqualTypeOf<{ user: string }>();
typed.subscribe({ columns: ['price'], from: 'end' });
await typed.appendRows(await typed.read().toRows());
// Functions such as ingestFiles take any journal.
typed satisfies Journal;
typed.read() satisfies Scan;

// @ts-expect-error
await openJournal<Event>('data', { timeColumn: 'tme' });
// @ts-expect-error
await typed.appendRows([{ time: new Date(), user: 7 }]);
// @ts-expect-error
typed.read({ columns: ['usr'] });
// @ts-expect-error
typed.subscribe({ columns: ['usr'] });
// @ts-expect-error
(await typed.appendRows([event])).rejected;

const either = await openJournal<{ kind: 'a'; a: number } | { kind: 'b'; b: string }>('data');
expectTypeOf(await either.read({ columns: ['kind', 'b'] }).toRows()).toEqualTypeOf<
  ({ kind: 'a' } | { kind: 'b'; b: string })[]
>();

declare const options: JournalOptions;
declare const read: ReadOptions;
declare const names: string[];
const untyped = await openJournal('data', { timeColumn: 'time' });
expectTypeOf(untyped).toEqualTypeOf<Journal>();
expectTypeOf(await openJournal('data', options)).toEqualTypeOf<Journal>();
expectTypeOf(untyped.read(read)).toEqualTypeOf<Scan>();
expectTypeOf<Awaited<ReturnType<Journal['appendRows']>>>().toEqualTypeOf<AppendResult>();
await untyped.appendRows([event, { other: 1 }]);
await untyped.appendRows(await untyped.read({ columns: names }).toRows());
(await untyped.read({ columns: ['a'] }).toRows())[0]?.anything;
declare const opened: Awaited<ReturnType<typeof openJournal>>;
opened.read({ columns: names });
