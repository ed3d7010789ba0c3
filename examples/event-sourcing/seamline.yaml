streams:
  accounts:
    format: { module: ./codec.js }
    fields:
      persistenceId: text
      sequenceNr: integer
      type: text
      cents: integer

views:
  balances:
    stream: accounts
    groupBy: [persistenceId]
    measures:
      balance: { sum: cents }
      sequenceNr: { max: sequenceNr }
    route: /balances/:persistenceId
