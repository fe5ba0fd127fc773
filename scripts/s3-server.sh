#!/usr/bin/env bash
# An S3 server for the tests: Ceph's gateway with one in-memory disk, on loopback. It needs root on Debian.
#
#   scripts/s3-server.sh start   installs and starts Ceph as needed, and prints the variables that clients need
#   scripts/s3-server.sh status  succeeds if the server is running
#   scripts/s3-server.sh stop    stops the server and deletes its data
#
# S3_TEST_PORT (default 17480) is the gateway's port; the monitor takes the next one. S3_TEST_DIRECTORY holds its
# files, and must be new or empty. Two servers need ports that are two or more apart.
set -euo pipefail

port=${S3_TEST_PORT:-17480}
home=$(realpath -m "${S3_TEST_DIRECTORY:-${TMPDIR:-/tmp}/arrow-journal-s3-$port}")
endpoint=http://127.0.0.1:$port
monitor="[v2:127.0.0.1:$((port + 1))]"
config=$home/s3-test-server.conf
access_key=test
secret_key=testsecret

answers() { (exec 3<>"/dev/tcp/127.0.0.1/$port") 2>/dev/null; }
is_running() { [[ -f $home/ready ]] && answers; }
fail() { echo "s3-server: $*" >&2; exit 1; }

install_ceph() {
  hash radosgw ceph-mon ceph-osd 2>/dev/null && return
  export DEBIAN_FRONTEND=noninteractive
  apt-get -qq update
  apt-get -qq install --yes --no-install-recommends ceph-mon ceph-osd radosgw
}

write_config() {
  {
    echo '[global]'
    printf '%s = %s\n' \
      fsid "$1" mon_host "$monitor" public_addr 127.0.0.1 cluster_addr 127.0.0.1 \
      ms_bind_msgr1 false ms_mon_client_mode crc mon_data_avail_crit 1 \
      osd_objectstore memstore memstore_device_bytes $((4 << 30)) osd_crush_chooseleaf_type 0 \
      rgw_frontends "beast endpoint=127.0.0.1:$port" rgw_thread_pool_size 16 admin_socket '' \
      run_dir "$home" crash_dir "$home" pid_file "$home/\$name.pid" \
      log_file "$home/\$name.log" mon_cluster_log_file "$home/cluster.log"
    printf 'auth_%s_required = none\n' cluster service client
    printf 'osd_pool_default_%s = %s\n' size 1 pg_num 1 pgp_num 1 pg_autoscale_mode off
    for daemon in mon osd rgw; do
      mkdir "$home/$daemon"
      echo "${daemon}_data = $home/$daemon"
    done
  } >"$config"
}

stop() {
  [[ -f $config ]] || return 0
  local pid_file pid
  for pid_file in "$home"/*.pid; do
    pid=$(tr -dc '[:digit:]' 2>/dev/null <"$pid_file") || continue
    # The process may have ended, and another may have its id by now.
    grep -qsaF -- "$config" "/proc/$pid/cmdline" || continue
    kill -KILL "$pid"
    while grep -qsaF -- "$config" "/proc/$pid/cmdline"; do sleep 0.1; done
  done
  rm -rf "$home"
}

start() {
  is_running && return
  install_ceph
  stop
  answers && fail "port $port is taken; choose another with S3_TEST_PORT"
  mkdir -p "$home"
  [[ -z $(ls -A "$home") ]] || fail "$home is not empty; choose another S3_TEST_DIRECTORY"
  local cluster disk
  read -r cluster </proc/sys/kernel/random/uuid
  read -r disk </proc/sys/kernel/random/uuid
  write_config "$cluster"

  monmaptool -c "$config" "$home/monitors" --create --fsid "$cluster" --addv only "$monitor"
  ceph-mon -c "$config" --id only --mkfs --monmap "$home/monitors"
  ceph-mon -c "$config" --id only
  # Ceph's Python modules are installed only for the system's Python.
  PATH=/usr/bin:$PATH timeout 120 ceph -c "$config" osd new "$disk"
  ceph-osd -c "$config" --id 0 --osd-uuid "$disk" --mkfs
  ceph-osd -c "$config" --id 0
  timeout 240 radosgw-admin -c "$config" user create --uid tests --display-name tests \
    --access-key $access_key --secret $secret_key >/dev/null
  radosgw -c "$config" --name client.rgw

  local deadline=$((SECONDS + 120))
  until answers; do
    ((SECONDS < deadline)) || fail "the gateway did not come up; its logs are in $home"
    sleep 0.2
  done
  touch "$home/ready"
}

case ${1:-} in
  start)
    start >&2
    printf 'export %s\n' "S3_TEST_PORT=$port" "AWS_ENDPOINT_URL=$endpoint" AWS_REGION=us-east-1 \
      AWS_ACCESS_KEY_ID=$access_key AWS_SECRET_ACCESS_KEY=$secret_key AWS_EC2_METADATA_DISABLED=true
    ;;
  status) is_running ;;
  stop) stop ;;
  *) echo "usage: $0 start | status | stop" >&2; exit 2 ;;
esac
