#!/usr/bin/env bash
# Lua has one kind of empty table, and JSON has two.
# shellcheck source=tests/support/cli.sh
source "$TEST_SOURCE_DIR/tests/support/cli.sh"

cat >empty.lua <<'END'
local epd = require "epdlab"
local read = epd.read_json("given.json")
return { list = {}, nested = { {} }, object = setmetatable({}, {}), arguments = epd.args {},
  read = read }
END
echo '{ "list": [], "object": {} }' >given.json
expect 0 run empty.lua --sim --json
json '.list == [] and .nested == [[]] and .object == {} and .arguments == {}'
json '.read == { list: [], object: {} }'

cat >recorded.lua <<'END'
local epd = require "epdlab"
local recorder <close> = require("epdlab.recorder").new("recorded.csv", epd.panel(), epd.meter())
return recorder:finish(require("epdlab.limits").new(epd.profile(), {}))
END
expect 0 run recorded.lua --sim --panel GDEW0102I4FC --out results --json
json '.checks == []'
json '.profile.red_a_star == {}' results/recorded.json
json '.checks == [] and .resumes == [] and .arguments == {} and .waveforms == {}' \
    results/recorded.json
