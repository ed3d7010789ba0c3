# yaml-language-server: $schema=./seamline.schema.json
#
# Copy this file to ./seamline.yaml to make it your own. After an edit, run `seamline reload`:
# new and changed views are rebuilt from the archive while the old ones go on answering.

batch:
  schedule: "*/5 * * * *" # cron, in UTC; six fields for seconds; "off" stops scheduled runs

streams:
  # One line of CSV for each sale, with no header.
  sales:
    format: csv
    fields:
      id: text
      firstName: text
      lastName: text
      house: text
      street: text
      city: text
      state: text
      zip: text
      prod: text
      tag: text

  # Trades as CryptoCompare streams them.
  trades:
    topic: cryptocompare
    format: json
    time: TS
    key: [M, FSYM, TSYM]
    fields:
      M: text
      FSYM: text
      TSYM: text
      F: text
      ID: text
      TS: time
      Q: decimal
      P: decimal
      TOTAL: decimal
      market: {from: M}
      fromcoin: {from: FSYM}
      tocurrency: {from: TSYM}
      # F is a bit mask: 1 sell, 2 buy, 4 unknown, and 8 added when the pair is inverted.
      direction: {from: F, map: {"1": SELL, "2": BUY, "9": SELL, "10": BUY}}

  # Smart meters: London,3,34
  readings:
    format: csv
    fields: {city: text, meterId: text, kwh: decimal}

  posts:
    format: json
    time: time
    key: [user]
    fields:
      id: text
      user: text
      time: time
      text: text
      word: {words: text}

views:
  sales_by_state:
    stream: sales
    groupBy: [prod, state]
    measures: {total: count}
    route: /sales/:prod
    chart: {type: map, map: us-states, by: state, measure: total}

  trades_1m:
    stream: trades
    where: {direction: [BUY, SELL]}
    window: 1m
    groupBy: [market, fromcoin, tocurrency, direction]
    measures:
      avgprice: {mean: P}
      totalquantity: {sum: Q}
      totalvol: {sum: TOTAL}
      counttxns: count
    chart: {type: bar, by: direction, measure: totalvol}

  candles_1m:
    stream: trades
    window: 1m
    groupBy: [market, fromcoin, tocurrency]
    measures:
      open: {first: P}
      high: {max: P}
      low: {min: P}
      close: {last: P}
      volume: {sum: Q}
      vwap: {mean: P, weight: Q}
    chart: {type: candles, open: open, high: high, low: low, close: close, volume: volume}

  usage_5s:
    stream: readings
    window: 5s
    groupBy: [city]
    measures: {kwh: {sum: kwh}}
    chart:
      type: places
      by: city
      measure: kwh
      places:
        Belfast: [54.6, -5.93]
        Birmingham: [52.49, -1.89]
        Cardiff: [51.48, -3.18]
        Glasgow: [55.86, -4.25]
        London: [51.51, -0.13]

  tracks_30s:
    stream: posts
    where:
      # The tracked words, for both views. Add one and reload: it gets its history from the archive.
      word: &tracked [akka, cassandra, flink, java, kafka, lambda, redis, scala, spark, typescript]
    window: {size: 30s, slide: 10s}
    groupBy: [word]
    measures: {count: count}
    chart: {type: trending, by: word, measure: count}

  tracks_1m:
    stream: posts
    where: {word: *tracked}
    window: 1m
    groupBy: [word]
    measures: {count: count}
    chart: {type: line, by: word, measure: count}

# Sinks keep a view's rows somewhere else. These two use the cluster's own servers.
# sinks:
#   sales_table:
#     view: sales_by_state
#     cassandra: {table: sales_by_state}
#   word_counts:
#     view: tracks_1m
#     kafka: {topic: word_counts}
