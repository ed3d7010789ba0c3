prepare_cassandra() {
  fetch cassandra org.apache.cassandra:cassandra-all:5.0.9
}

# Clients use CASSANDRA_PORT, and the nodes the next port. Every node is a seed with a fixed token, so that all can
# start at once.
cassandra_yaml() {
  local host=127.0.0.$1 storage=$((cassandra_port + 1)) sync=${CASSANDRA_SYNC:-batch}
  cat <<END
cluster_name: local
num_tokens: 1
initial_token: $((($1 - 2) * 6148914691236517205))
partitioner: org.apache.cassandra.dht.Murmur3Partitioner
endpoint_snitch: SimpleSnitch
listen_address: $host
rpc_address: $host
storage_port: $storage
native_transport_port: $cassandra_port
start_native_transport: true
commitlog_sync: $sync
auto_snapshot: false
seed_provider:
  - class_name: org.apache.cassandra.locator.SimpleSeedProvider
    parameters:
      - seeds: "$(addresses "$storage")"
END
  [ "$sync" != periodic ] || echo 'commitlog_sync_period: 10000ms'
  [ "$secure" = 0 ] || cat <<END
authenticator: PasswordAuthenticator
client_encryption_options:
  enabled: true
  optional: false
  require_client_auth: true
  ssl_context_factory:
    class_name: org.apache.cassandra.security.PEMBasedSslContextFactory
  keystore: $tls/both.pem
  truststore: $tls/cert.pem
END
}

start_cassandra() {
  local dir=$home/$1 heap=2g flags=() package
  [ "$nodes" = 1 ] || heap=1g
  cassandra_yaml "$2" >"$dir/cassandra.yaml"
  cat >"$dir/logback.xml" <<END
<configuration>
  <appender name="out" class="ch.qos.logback.core.ConsoleAppender">
    <encoder><pattern>%d %level %msg%n</pattern></encoder>
  </appender>
  <root level="WARN"><appender-ref ref="out"/></root>
</configuration>
END
  for package in java.base/jdk.internal.misc java.base/jdk.internal.ref java.base/sun.nio.ch java.sql/java.sql \
    java.management.rmi/com.sun.jmx.remote.internal.rmi java.rmi/sun.rmi.registry java.rmi/sun.rmi.server; do
    flags+=("--add-exports=$package=ALL-UNNAMED")
  done
  for package in java.base/java.{io,lang,lang.module,lang.reflect,net,nio,util,util.concurrent,util.concurrent.atomic} \
    java.base/jdk.internal.{loader,math,module,ref,reflect,util.jar} java.base/sun.nio.ch \
    jdk.management/com.sun.management.internal; do
    flags+=("--add-opens=$package=ALL-UNNAMED")
  done
  # A lone node has nobody to wait for.
  if [ "$nodes" = 1 ]; then
    flags+=(-Dcassandra.skip_wait_for_gossip_to_settle=0 -Dcassandra.ring_delay_ms=0)
  else
    flags+=(-Dcassandra.ring_delay_ms=5000)
  fi
  launch "$1" java "-Xms$heap" "-Xmx$heap" "${flags[@]}" -Djdk.attach.allowAttachSelf=true \
    -javaagent:"$(echo "$jars"/cassandra/lib/jamm-*.jar)" \
    -Dcassandra.config="file://$dir/cassandra.yaml" -Dcassandra.storagedir="$dir/data" \
    -Dlogback.configurationFile="$dir/logback.xml" -Dcassandra-foreground=yes -Dcassandra.superuser_setup_delay_ms=0 \
    -cp "$jars/cassandra/lib/*" org.apache.cassandra.service.CassandraDaemon
}
