prepare_redis() {
  need redis-server redis-server
}

start_redis() {
  local access=(--port "$redis_port")
  [ "$secure" = 0 ] || access=(
    --port 0 --tls-port "$redis_port"
    --tls-cert-file "$tls/cert.pem" --tls-key-file "$tls/key.pem" --tls-ca-cert-file "$tls/cert.pem"
    --user default off --user "$username" on ">$password" '~*' '&*' +@all
  )
  mkdir -p "$home/redis/data"
  launch redis redis-server --bind 127.0.0.1 --dir "$home/redis/data" --set-proc-title no \
    --appendonly yes --save '' --maxmemory-policy noeviction "${access[@]}"
}
