#!/bin/sh
# Runs a command in a network of its own, which ends with it: nothing here reaches the machine's network or its clock.
# The unit's side has eth0 (198.51.100.1) and eth1 (192.0.2.1), which carries multicast. The plant's side, a second
# namespace, has office (198.51.100.7) and audio (192.0.2.7 and .8). TOCSIN_PLANT is a process in it.
set -eu
PATH=$PATH:/usr/sbin:/sbin
if [ "${1:-}" != --inside ]; then
  [ "$(id -u)" = 0 ] || { echo "Run it with sudo: it makes network namespaces, and marks packets in one." >&2 && exit 1; }
  exec setpriv --bounding-set -sys_time --inh-caps -sys_time \
    unshare --net --pid --fork --kill-child --mount-proc "$0" --inside "$@"
fi
shift

unshare --net sleep infinity &
export TOCSIN_PLANT=$!
while [ "$(readlink /proc/$TOCSIN_PLANT/ns/net)" = "$(readlink /proc/self/ns/net)" ]; do sleep 0.05; done
ip -batch - <<END
link set lo up
link add eth0 type veth peer name office netns $TOCSIN_PLANT
link add eth1 type veth peer name audio netns $TOCSIN_PLANT
address add 198.51.100.1/24 dev eth0
address add 192.0.2.1/24 dev eth1
link set eth0 up
link set eth1 up
route add 224.0.0.0/4 dev eth1
END
nsenter --net=/proc/$TOCSIN_PLANT/ns/net ip -batch - <<END
link set lo up
address add 198.51.100.7/24 dev office
address add 192.0.2.7/24 dev audio
address add 192.0.2.8/24 dev audio
link set office up
link set audio up
route add 224.0.0.0/4 dev audio
END
"$@"
