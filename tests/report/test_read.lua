-- The bindings that read results back.
local epd = require "epdlab"
local check = require "check"

local path = epd.save("a.csv",
  "Count;Volts;OK;Code;Note\n3;1,5;TRUE;0012; two words \n\n4;;false;7;\n")
local rows, lines = {}, {}
epd.read_csv(path, function(row, line, columns)
  rows[#rows + 1], lines[#lines + 1] = row, line
  check.equal(table.concat(columns, " "), "Count Volts OK Code Note")
end, { code = true })
check.equal(table.concat(lines, " "), "2 4")
check.equal(math.type(rows[1].count), "integer")
check.equal(rows[1].volts, 1.5)
check.equal(rows[1].ok, true)
check.equal(rows[1].code, "0012")
check.equal(rows[1].note, "two words")
check.equal(rows[2].volts, nil)
check.equal(rows[2].ok, false)

local own = {}
check.equal(select(2, pcall(epd.read_csv, path, function() error(own) end)), own)
check.raises("could be", epd.read_csv, epd.save("b.csv", 'a,b\n"1,234",1\n'), function() end)

check.equal(epd.read_json(epd.save("a.json", '{"list": [1, {"b": true}]}')).list[2].b, true)
check.raises("b.json:2: this is not JSON", epd.read_json, epd.save("b.json", "{\n]"))

epd.save("folder/.hidden", "")
for _, name in ipairs { "unit10", "b", "unit9", "unit100" } do
  epd.save("folder/" .. name, "")
end
check.equal(table.concat(epd.read_folder((epd.save("folder/a", ""):gsub("/a$", ""))), " "),
  "a b unit9 unit10 unit100")
check.equal(epd.read_folder(path), nil)
