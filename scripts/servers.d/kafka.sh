prepare_kafka() {
  fetch kafka org.apache.kafka:kafka_2.13:4.4.0 org.apache.kafka:kafka-tools:4.4.0 org.slf4j:slf4j-simple:1.7.36
}

# Clients use KAFKA_PORT, the controllers the next port, and the brokers the one after that.
kafka_properties() {
  local dir=$1 node=$2 host=127.0.0.$2 controller=$((kafka_port + 1)) protocol=PLAINTEXT voters='' other
  [ "$secure" = 0 ] || protocol=SASL_SSL
  for other in $(seq "$nodes"); do voters+=",$other@127.0.0.$other:$controller"; done
  cat <<END
process.roles=broker,controller
node.id=$node
controller.quorum.voters=${voters#,}
listeners=CLIENT://$host:$kafka_port,CONTROLLER://$host:$controller,BROKER://$host:$((kafka_port + 2))
listener.security.protocol.map=CLIENT:$protocol,CONTROLLER:PLAINTEXT,BROKER:PLAINTEXT
controller.listener.names=CONTROLLER
inter.broker.listener.name=BROKER
log.dirs=$dir/data
default.replication.factor=$nodes
min.insync.replicas=$((nodes / 2 + 1))
offsets.topic.replication.factor=$nodes
offsets.topic.num.partitions=4
transaction.state.log.replication.factor=$nodes
transaction.state.log.min.isr=$((nodes / 2 + 1))
transaction.state.log.num.partitions=4
group.initial.rebalance.delay.ms=0
log.initial.task.delay.ms=1000
log.retention.check.interval.ms=1000
log.cleaner.backoff.ms=1000
log.cleaner.dedupe.buffer.size=33554432
END
  [ "$secure" = 0 ] || cat <<END
ssl.keystore.type=PEM
ssl.keystore.location=$tls/both.pem
ssl.truststore.type=PEM
ssl.truststore.location=$tls/cert.pem
listener.name.client.ssl.client.auth=required
sasl.enabled.mechanisms=PLAIN,SCRAM-SHA-256,SCRAM-SHA-512
listener.name.client.plain.sasl.jaas.config=org.apache.kafka.common.security.plain.PlainLoginModule required user_$username="$password";
listener.name.client.scram-sha-256.sasl.jaas.config=org.apache.kafka.common.security.scram.ScramLoginModule required;
listener.name.client.scram-sha-512.sasl.jaas.config=org.apache.kafka.common.security.scram.ScramLoginModule required;
END
}

start_kafka() {
  local dir=$home/$1 heap=1g bits
  local java=(java -cp "$jars/kafka/lib/*" -Dorg.slf4j.simpleLogger.defaultLogLevel=warn)
  local format=(format -t c2VhbWxpbmUtc2VydmVycw -c "$dir/server.properties")
  [ "$nodes" = 1 ] || heap=512m
  kafka_properties "$dir" "$2" >"$dir/server.properties"
  if [ "$secure" = 1 ]; then
    for bits in 256 512; do format+=(--add-scram "SCRAM-SHA-$bits=[name=$username,password=$password]"); done
  fi
  [ -e "$dir/data/meta.properties" ] ||
    "${java[@]}" -XX:TieredStopAtLevel=1 kafka.tools.StorageTool "${format[@]}" >>"$dir/log" 2>&1 ||
    fail "$1 could not format its storage. Its log is $dir/log."
  launch "$1" "${java[@]}" "-Xmx$heap" kafka.Kafka "$dir/server.properties"
}
