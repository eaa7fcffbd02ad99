---@meta
-- The virtual bench. On a real one these raise "unsupported".

---@class epdlab
local epd = { sim = {} }

---@param key string as for --sim-set
---@param value string|number
function epd.sim.set(key, value) end

---@return boolean
function epd.sim.high_voltage() end

---How often the film has been driven in this run, as the panel counts it.
---@return integer
function epd.sim.refreshes() end

---What a real panel would have suffered in silence.
---@return { kind: "violation"|"undocumented", count: integer, message: string }[]
function epd.sim.remarks() end

---The film in use, with what --sim-film, the profile and the settings made of it.
---@return epdlab.Film
function epd.sim.film() end
