import { expect, test } from 'vitest';
import { inPieces, read } from './support.ts';

test.each([
  [{ quote: 'none' }, 'id\tt\n1\t"Big" night out\n2\t"open\n3\t""\n', ['"Big" night out', '"open', '""']],
  [{ quote: "'" }, `id,t\n1,'a,''b'''\n2,"c"\n`, ["a,'b'", '"c"']],
  [{ escape: '\\' }, 'id,t\n1,"say \\"hi\\" twice"\n2,"C:\\dir\\\\"\n3,a\\\n', ['say "hi" twice', 'C:\\dir\\', 'a\\']],
  [{ escape: '\\' }, 'id,t\n1,"a\\",b"\n2,"x""y"\n3,"\\\\\\""\n', ['a",b', 'x"y', '\\"']],
  [{ escape: '"' }, 'id,t\n1,"x""y"\n', ['x"y']],
  [{ quote: 'none', escape: '\\' }, 'id,t\n1,a\\,b\\\nc\n2,\\N\n3,\\\\N\n', ['a,b\nc', null, '\\N']],
])('%j reads %j', async (options, content, values) => {
  for (const input of [content, inPieces(content, 1)]) {
    expect((await read(input, options)).rows.map(([, text]) => text)).toEqual(values);
  }
});

test('a quote that cannot be read names the option that helps', async () => {
  await expect(read('id\tt\n1\tplain\n2\t"Big" night out\n')).rejects.toThrow(/Line 3, column "t".*--quote none/);
  await expect(read('id,t\n1,"say \\"hi\\" twice"\n')).rejects.toThrow(/Line 2, column "t".*--escape '\\'/);
});

test.each([{ quote: '' }, { quote: ',' }, { quote: 'ab' }, { escape: 'none' }, { escape: ':', delimiter: ':' }])(
  '%j is refused',
  (options) => expect(read('a\n1\n', options)).rejects.toMatchObject({ code: 'INVALID_OPTION' }),
);
