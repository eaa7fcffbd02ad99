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
