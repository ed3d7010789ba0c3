// A partition's delta log is one Redis stream. An entry's id is `<to>-1`, and its fields are, in order: format,
// from (empty in a marker), archiveEnd, size, total and body. `total` is the running sum of the sizes, so the log's size
// follows from its first and last entries, and there is no counter to go wrong when entries are trimmed or lost.
// Offsets stay strings throughout, because Lua's numbers lose digits.
import { script } from './connections.js';

export const DELTA_FORMAT = 1;

/** Where each value is in an entry's flat list of names and values, counted from 0. */
export const FIELD = { format: 1, from: 3, archiveEnd: 5, size: 7, total: 9, body: 11 } as const;

/** What Redis takes for an entry besides its body, roughly. */
const ENTRY_ALLOWANCE = 64;

const HELPERS = `
local function first(key) return redis.call('XRANGE', key, '-', '+', 'COUNT', 1)[1] end
local function last(key) return redis.call('XREVRANGE', key, '+', '-', 'COUNT', 1)[1] end
local function following(key, id) return redis.call('XRANGE', key, '(' .. id, '+', 'COUNT', 1)[1] end
local function size(entry) return tonumber(entry[2][${FIELD.size + 1}]) or 0 end
local function total(entry) return tonumber(entry[2][${FIELD.total + 1}]) or 0 end
local function bytesFrom(entry, lastTotal) return lastTotal - total(entry) + size(entry) end
local function add(key, from, to, archiveEnd, body, before)
  local bytes = #body + ${ENTRY_ALLOWANCE}
  redis.call('XADD', key, to .. '-1', 'format', ${DELTA_FORMAT}, 'from', from, 'archiveEnd', archiveEnd,
    'size', bytes, 'total', string.format('%.0f', before + bytes), 'body', body)
  return before + bytes
end
`;

/** Per key: nil, or the last entry's id, format and archiveEnd, and the log's size. */
export const HEADS = script(
  'no-writes',
  `${HELPERS}
local heads = {}
for i, key in ipairs(KEYS) do
  local head = last(key)
  heads[i] = head and
    {head[1], head[2][${FIELD.format + 1}], head[2][${FIELD.archiveEnd + 1}], bytesFrom(first(key), total(head))} or false
end
return heads`,
);

/** Takes `to` and `archiveEnd`. An emptied stream remembers its last id, so it is deleted first. */
export const MARK = script(
  '',
  `${HELPERS}
if redis.call('XLEN', KEYS[1]) > 0 then return end
redis.call('DEL', KEYS[1])
add(KEYS[1], '', ARGV[1], ARGV[2], '', 0)`,
);

/** Takes `from`, `to`, `archiveEnd`, the body and the cap. Gives the log's size, or nil for a conflict. */
export const APPEND = script(
  '',
  `${HELPERS}
local key, cap = KEYS[1], tonumber(ARGV[5])
local head = last(key)
if not head or head[1] ~= ARGV[1] .. '-1' then return false end
local sum = add(key, ARGV[1], ARGV[2], ARGV[3], ARGV[4], total(head))
local oldest = first(key)
local kept = oldest
while bytesFrom(kept, sum) > cap and total(kept) < sum do kept = following(key, kept[1]) end
if kept ~= oldest then redis.call('XTRIM', key, 'MINID', kept[1]) end
return bytesFrom(kept, sum)`,
);

/** Takes the bytes and the entries that each key may give, then per key the id to read after. */
export const READ = script(
  'no-writes',
  `${HELPERS}
local maxBytes, maxEntries, read = tonumber(ARGV[1]), tonumber(ARGV[2]), {}
for i, key in ipairs(KEYS) do
  local entries, bytes, id = {}, 0, ARGV[i + 2]
  while bytes < maxBytes and #entries < maxEntries do
    local entry = following(key, id)
    if not entry then break end
    entries[#entries + 1] = entry
    bytes, id = bytes + size(entry), entry[1]
  end
  read[i] = entries
end
return read`,
);

/** Takes the cut. */
export const TRIM = script(
  'allow-oom',
  `${HELPERS}
local kept = following(KEYS[1], ARGV[1] .. '-1') or last(KEYS[1])
if kept then redis.call('XTRIM', KEYS[1], 'MINID', kept[1]) end`,
);
