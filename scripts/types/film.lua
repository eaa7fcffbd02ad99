---@meta
-- Films: the parameters of the ink model, as tables with the keys of a .film file.

---@class epdlab
local epd = { film = {} }

---@alias epdlab.Film table<string, any>

---@param path? string nil for the default film
---@return epdlab.Film
function epd.film.load(path) end

---@param film epdlab.Film what it leaves out has its default
---@param name string under --out
---@return string path
function epd.film.save(film, name) end

---@alias epdlab.FilmStep { ms: number, volts?: number } positive towards black; nil floats

---@class epdlab.FilmTrial what was done to one pixel, and what was read
---@field from "black"|"white"|number that colour in full, or this L*
---@field temperature_c? number 25
---@field red? boolean the glass has red pigment
---@field refreshes { steps?: epdlab.FilmStep[], rest_s?: number, l_star?: number }[]

---@param film epdlab.Film
---@param trials epdlab.FilmTrial[]
---@return number[][] l_stars simulated, for each trial after each refresh and its rest (1 s)
function epd.film.predict(film, trials) end

---@class epdlab.FilmFit
---@field film epdlab.Film
---@field left_out number[][] as predict gives them, each from a fit without that trial
---@field rms_l_star number of those against the readings
---@field fitted_rms_l_star number of `film` against them
---@field uncertainty_pct table<string, number> for each parameter that the readings determine

---It does not judge the fit, as `epdlab film fit` does.
---@param trials epdlab.FilmTrial[]
---@return epdlab.FilmFit
function epd.film.fit(trials) end
