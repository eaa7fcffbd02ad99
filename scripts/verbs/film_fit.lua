-- The procedure of `epdlab film fit`.
local epd = require "epdlab"
local fit = require "epdlab.film.fit"

local MAX_RUNS = 64

-- A key for each run, because a path may hold a comma.
local keys = { output = "", plot = "" }
for i = 1, MAX_RUNS do
  keys["run" .. i] = ""
end
local args, sources = epd.args(keys), {}
for i = 1, MAX_RUNS do
  sources[#sources + 1] = args["run" .. i] ~= "" and args["run" .. i] or nil
end

-- As a tail call, so that an error names the user's file and not this one.
return fit(sources, args.output, args.plot)
