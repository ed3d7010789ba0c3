# With SERVERS_SECURE=1 every server demands TLS, a client certificate and a password. This is for trying Seamline's
# settings, and protects nothing: the passwords are fixed, and one self-signed certificate plays every part.
tls=$home/tls
username=seamline
password=local-only

make_certificate() {
  if [ -e "$tls/both.pem" ]; then return; fi
  need openssl openssl
  mkdir -p "$tls"
  openssl req -x509 -newkey rsa:2048 -nodes -days 3650 -subj /CN=seamline-servers \
    -addext subjectAltName=DNS:localhost,IP:127.0.0.1,IP:127.0.0.2,IP:127.0.0.3 \
    -keyout "$tls/key.pem" -out "$tls/cert.pem" 2>"$tls/log" || fail "openssl failed. Its log is $tls/log."
  cat "$tls/key.pem" "$tls/cert.pem" >"$tls/both.pem"
}

add_secure_settings() {
  local server
  settings+=("REDIS_URL=rediss://$username:$password@127.0.0.1:$redis_port")
  settings+=("KAFKA_USERNAME=$username" "KAFKA_PASSWORD=$password")
  settings+=(CASSANDRA_USERNAME=cassandra CASSANDRA_PASSWORD=cassandra)
  for server in KAFKA CASSANDRA REDIS; do
    settings+=("${server}_TLS_CA_FILE=$tls/cert.pem" "${server}_TLS_CERT_FILE=$tls/cert.pem")
    settings+=("${server}_TLS_KEY_FILE=$tls/key.pem")
  done
}
