import { createRequire } from 'node:module';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { createIntake } from '../../src/ingest/intake.js';
import { partitionOfKey } from '../../src/ingest/send/murmur2.js';
import { encodeSlice } from '../../src/ingest/send/slice-wire.js';
import { stampBatchCrc } from '../../src/shared/records/batch-headers.js';
import { fileOf, streamOf } from '../files/helpers.js';
import { openTestLog, recordsIn } from '../files/log.js';
import { uniqueName } from '../support/backend.js';
import { outgoing } from '../support/log.js';

const READINGS = 'format: csv, fields: {city: text, meter: text, kwh: decimal}';
const TRADES = 'format: json, key: [market, coin], fields: {market: text, coin: text, id: text, price: decimal}';

let log, intake;
beforeAll(async () => {
  log = await openTestLog();
  intake = createIntake(log);
});
afterAll(async () => {
  await intake.close();
  await log.close();
});

async function fresh(settings) {
  const stream = await streamOf(settings, uniqueName());
  await log.ensure(stream.topic);
  const held = () => recordsIn(log, stream.topic);
  return {
    stream,
    held,
    values: async () => (await held()).map(({ value }) => value),
    post: (body, options = {}, via = intake) => via.post(stream, Buffer.from(body), options),
  };
}

describe('a POST', () => {
  it('takes CSV lines as they are, less a header and blank lines', async () => {
    const { post, values } = await fresh(READINGS);
    const posted = await post('\ufeffCity,Meter,kWh\r\nLondon, 3 ,34.0\r\n\r\n"New\nTown",4,1\n');
    expect([posted.accepted, Object.keys(posted.appended).length]).toEqual([2, 1]);
    await post('kwh,note,city,meter\n5,x,"Ayr, North",7');
    expect((await values()).toSorted()).toEqual(['"Ayr, North",7,5', '"New\nTown",4,1', 'London, 3 ,34.0']);
  });

  it('goes by a charset that is declared, and guesses none', async () => {
    const { post, values } = await fresh(READINGS);
    const latin = { contentType: 'text/csv; charset=ISO-8859-1' };
    await post(Buffer.from('Köln,1,1', 'latin1'), latin);
    await post('Köln,1,1', latin);
    await post(Buffer.from('\ufeffKöln,1,1', 'utf16le'));
    await expect(post(Buffer.from('Köln,1,1', 'latin1'))).rejects.toThrow(/Line 1: not UTF-8/);
    expect(await values()).toEqual(['Köln,1,1', 'Köln,1,1', 'Köln,1,1']);
  });

  it('takes JSON in any framing, with every digit, and keys it', async () => {
    const { post, held } = await fresh(TRADES);
    const trade = (id) => `{"market":"A,B","coin":"BTC","id":${id}23456789012345678901,"price":0.10}`;
    await post(trade(1));
    await post(`[ ${trade(2)},\n${trade(3)} ]`);
    await post(`${trade(4)}\n\n${trade(5)}\n`);
    const partition = partitionOfKey(
      Buffer.from('"A,B",BTC'),
      await log.partitionCount((await fresh(TRADES)).stream.topic),
    );
    expect(await held()).toMatchObject(
      [1, 2, 3, 4, 5].map((id) => ({ partition, key: '"A,B",BTC', value: trade(id) })),
    );
  });

  it('gives a module the whole body, with its key', async () => {
    const module = fileOf('export default ({ key, value }) => ({ who: String(key), size: value.length });', 'size.mjs');
    const { post, held } = await fresh(
      `format: {module: ${JSON.stringify(module)}}, fields: {who: text, size: integer}`,
    );
    expect((await post('\0\n\x01', { key: 'cart-1' })).accepted).toBe(1);
    expect(await held()).toMatchObject([{ key: 'cart-1', value: '\0\n\x01' }]);
  });

  it('writes nothing if a record is bad, and says which', async () => {
    const [csv, json] = await Promise.all([fresh(READINGS), fresh(TRADES)]);
    for (const [target, body, message] of [
      [csv, 'a,1,2\n"b\nc",1,2\nd,1,lots', /^Line 4: .*kwh.*"lots"/],
      [csv, 'a,1,2\n"b,1,2', /^Line 2: a quote/],
      [csv, 'city,meter,power\na,1,2', /no column kwh/],
      [csv, '{"city":"a","meter":"1","kwh":2}', /it is JSON/],
      [json, '[{"price":1},{"price":"x"}]', /^Line 1, record 2: .*price.*"x"/],
      [json, '{"price":1}\n{"price":', /^Line 2: it is not valid JSON/],
      [json, '[{"price":1}', /never closed/],
    ]) {
      await expect(target.post(body)).rejects.toMatchObject({
        code: 'invalid_record',
        message: expect.stringMatching(message),
      });
    }
    expect([await csv.values(), await json.values()]).toEqual([[], []]);
  });

  it('spreads a large body over the partitions, in order', async () => {
    const { stream, post, held } = await fresh(READINGS);
    const lines = Array.from({ length: 20_000 }, (_, row) => `Birmingham,${row},1.5`);
    await post(lines.join('\n'));
    const records = await held();
    expect(records.map(({ value }) => value).join('\n') === lines.join('\n')).toBe(true);
    expect(new Set(records.map(({ partition }) => partition)).size).toBe(await log.partitionCount(stream.topic));
  });

  it('covers all earlier records when it has none', async () => {
    const { post } = await fresh(TRADES);
    const { appended } = await post('{"price":1}');
    expect(await post('[]')).toEqual({ accepted: 0, appended });
  });
});

describe('an Idempotency-Key', () => {
  it('counts a body once, at once or later, here or in another process', async () => {
    const { post, values } = await fresh(READINGS);
    const once = (via = intake) => post('a,1,2\na,1,2', { idempotencyKey: 'k' }, via);
    const answers = [...(await Promise.all([once(), once(), once()])), await once(createIntake(log))];
    const [[partition, end]] = Object.entries(answers[0].appended);
    for (const { accepted, appended } of answers) expect([accepted, appended[partition] >= end]).toEqual([2, true]);
    await expect(post('b,1,2', { idempotencyKey: 'k' })).rejects.toMatchObject({ code: 'conflict' });
    expect(await values()).toEqual(['a,1,2', 'a,1,2']);
  });
});

describe("a replay's slice", () => {
  const slice = (expected, progress, batch = outgoing(0, `a,${progress},1`)) =>
    Buffer.concat(encodeSlice({ expected, progress, batches: [batch] }));

  it('is written once, whichever process gets it', async () => {
    const { stream, values } = await fresh(READINGS);
    const other = createIntake(log);
    await intake.commitSlice(stream, 'id', slice(null, '1'));
    await other.commitSlice(stream, 'id', slice('1', '2'));
    await expect(intake.commitSlice(stream, 'id', slice('1', '2'))).rejects.toMatchObject({ code: 'conflict' });
    await other.commitSlice(stream, 'id', slice('2', '3'));
    expect((await intake.openReplay(stream, 'id')).progress).toBe('3');
    expect(await values()).toEqual(['a,1,1', 'a,2,1', 'a,3,1']);
    await other.close();
  });

  it('is refused unless it is well formed', async () => {
    const { stream, values } = await fresh(READINGS);
    const garbled = outgoing(0, 'a,1,1');
    garbled.batch.fill(0x7f, 61);
    const badChecksum = slice(null, '1', garbled);
    stampBatchCrc(garbled.batch);
    const bodies = [
      Buffer.from('a,1'),
      slice(null, '1').subarray(0, -1),
      badChecksum,
      slice(null, '1', garbled),
      slice(null, '1', outgoing(999, 'a')),
    ];
    for (const body of bodies) {
      await expect(intake.commitSlice(stream, 'id', body)).rejects.toMatchObject({ code: 'invalid_request' });
    }
    expect(await values()).toEqual([]);
  });
});

it("hashes keys as Kafka's Java producer does", () => {
  const murmur2 = createRequire(import.meta.url)('kafkajs/src/producer/partitioners/default/murmur2');
  for (let length = 0; length < 40; length++) {
    const key = Buffer.from('Coinbase,BTC,é€😀'.repeat(2)).subarray(0, length);
    expect(partitionOfKey(key, 1009)).toBe((murmur2(key) & 0x7fffffff) % 1009);
  }
});
