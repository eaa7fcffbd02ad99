-- Lists as people keep them: an answer, a heading or a total is never a serial.
-- options: --force
local check = require "check"
local epd = require "epdlab"
local serial_list = require "epdlab.station.serial_list"
local serials = require "epdlab.station.serials"

local BURNS = { burns = true }

-- The serials, or why the list is refused.
local function read(text, rules)
  local ok, result = pcall(function()
    local jobs, list = serial_list.read(epd.save("list.csv", text)), {}
    serial_list.check(jobs, rules or BURNS)
    for i, job in ipairs(jobs) do
      list[i] = job.serial
    end
    return table.concat(list, "|")
  end)
  return ok and result or result.message or result
end

for _, text in ipairs {
  "A001\nA002\n",
  "Serial Number\nA001\nA002\n",
  "S/N\r\nA001\r\nA002\r\nTotal: 2\r\n",
  "\u{FEFF}sn\nA001\u{A0}\n A002\n2 pcs\n",
  "Seriennummer;Anzahl\nA001;1\nA002;1\nSumme;2\n",
  "Lot 12,,\n\nNo.,Panel S/N,Result\n1,A001,\n2,A002,\n3,,\n4,,\nTotal,2,\n",
  "sep=;\nTray;Serial No.\n1;A001\nTray;Serial No.\n2;A002\n",
  'SN\tQty\n="A001"\t1\nA002\t1\n\t2\n',
  "序列号\nA001\nA002\n合计\n",
} do
  check.equal(read(text), "A001|A002")
end

-- Serials of an unusual form are serials if the whole list has it.
for text, wanted in pairs {
  ["1\n2\n3\n"] = "1|2|3",
  ["0\n1\n2\n"] = "0|1|2",
  ["U8\nU9\nU10\nU11\n"] = "U8|U9|U10|U11",
  ["00FE\n00FF\n0100\n0101\nABCD\n0102\n"] = "00FE|00FF|0100|0101|ABCD|0102",
  ["EP 001\nEP 002\n"] = "EP 001|EP 002",
  ["LOT7-01\nLOT7-02\n"] = "LOT7-01|LOT7-02",
  ["serial\nALPHA\n"] = "ALPHA",
  ["A1\nA2\nA3\n24-1\n24-2\n24-3\n"] = "A1|A2|A3|24-1|24-2|24-3",
} do
  check.equal(read(text), wanted)
end

for text, message in pairs {
  ["Sorozatszám\nA001\n"] = "list.csv:1: 'Sorozatszám' is unlike",
  ["Sorozatszám\n"] = "list.csv:1: 'Sorozatszám' has no digit",
  ["Column1\nA001\n"] = "list.csv:1: 'Column1' is unlike",
  ["Lot 12\nA001\n"] = "list.csv:1: 'Lot 12' is unlike",
  ["2024-03-01\nA001\nA002\n"] = "list.csv:1: '2024-03-01' is unlike",
  ["A001\nA002\nTray2\nA003\n"] = "list.csv:3: 'Tray2' is unlike",
  ["serial\nA001\n1\n"] = "list.csv:3: '1' is unlike",
  ["1001\n1002\n1003\n3\n"] = "list.csv:4: '3' is unlike",
  ["A001\nA002\n2\nA003\nA004\n2\n"] = "list.csv:3: '2' is unlike",
  ["A001\ny\nA002\n"] = "list.csv:2: 'y' is an answer",
  ["serial\nA001\n#N/A\n"] = "list.csv:3: '#N/A' is a",
  ["serial,tray\nA001,1\n,1\nA003,1\n"] = "list.csv:3: the serial is empty",
  ["SN\n'007\n"] = "list.csv:2: ''007' starts with",
  ["SN\n1001.0\n1002.0\n"] = "list.csv:2: '1001.0' looks like a number",
  ["SN\nA001..A010\n"] = "list.csv:2: 'A001..A010' looks like a range",
  ["SN,S/N\nA001,B001\n"] = "list.csv:1: both 'SN' and 'S/N'",
  ["A001\nSN\nA002\n"] = "list.csv:1: A001 stands above the heading",
  ["PK\3\4"] = "save a sheet as CSV",
  ["<html><table>"] = "save the sheet as CSV",
} do
  check.has(read(text), message)
end

-- Where nothing is burned, a reference panel may stand among the others.
check.equal(read("A001\nGOLDEN\nA002\n", {}), "A001|GOLDEN|A002")
check.has(read("Sorozatszám\nA001\n", {}), "list.csv:1")

-- A pattern must match the whole serial, and then settles all doubt about its form.
local rules = { burns = true, pattern = [[A\d{3}|GOLDEN]] }
check.equal(read("A001\nA002\nGOLDEN\n", rules), "A001|A002|GOLDEN")
check.has(read("A001\nA0022\n", rules), "list.csv:2: 'A0022' does not match")
check.has(serials.pattern_problem("A[0-9"), "cannot be used")

-- A line that is scanned or piped in has no others to be compared with.
for _, text in ipairs { "y", "N", "Yes", "ok", "S/N", "Total", "total 32", "-" } do
  check.equal(serials.clean(text), nil)
end
for _, text in ipairs { "hello", "Tray 2", "A001,1" } do
  check.equal(serials.first_refused({ text }, BURNS), 1)
  check.equal(serials.first_refused({ text }, {}), nil)
end
