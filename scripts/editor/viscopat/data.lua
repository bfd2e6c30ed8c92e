---@meta

---@class viscopat.TableOptions
---@field columns? (string|integer)[] the names or positions wanted
---@field names? string[] a new name for every column
---@field delimiter? ","|";"|"\t"|"|"|" "
---@field decimal? "."|","
---@field encoding? string such as "windows-1251"
---@field header? integer|integer[]|false the number of the header's line, or of each table's
---@field skip? integer lines to ignore at the top
---@field last? integer the last line to read
---@field missing? string[] further texts that stand for no value
---@field quiet? boolean

---@class viscopat.WriteOptions
---@field columns? string[] the names to write, in order
---@field delimiter? ","|";"|"\t"
---@field decimal? "."|","

---@class viscopat.SweepResults
---@field [integer] viscopat.SweepResult
local SweepResults = {}

---The mean and spread of each number that the points returned.
---@param over? string|string[] the names to average over; the seed if absent
---@return viscopat.Summary
function SweepResults:average(over) end

---Each statistic goes by the name of the result.
---@class viscopat.Average
---@field point table<string, any>
---@field mean table<string, number>
---@field sd table<string, number> the sample standard deviation
---@field sem table<string, number> the standard error of the mean
---@field count table<string, integer> how many values there were

---@class viscopat.SummaryPlotOptions
---@field bars? "sd"|"sem"
---@field result? string the one result to draw
---@field title? string
---@field xlabel? string
---@field ylabel? string
---@field size? number[] {width, height} in pixels
---@field dpi? number
---@field data? string a CSV file for the numbers shown

---@class viscopat.Summary
---@field [integer] viscopat.Average
local Summary = {}

---Draws each mean with error bars, or as a map beside one of its spread.
---@param file viscopat.Picture
---@param options? viscopat.SummaryPlotOptions
function Summary:plot(file, options) end

---Columns, by name or by position.
---@class viscopat.Table
---@field names string[]
---@field units table<string|integer, string>
---@field rows integer
---@field lines viscopat.Array the line that each row came from
---@field preamble string[]
---@field notes string[]
---@field file string
---@field [string|integer] viscopat.Array

---@class viscopat.FitOptions
---@field law? fun(p: table<string, number>): viscopat.Law
---@field prony? integer|"auto" in place of `law`: the number of terms
---@field start? table<string, number>
---@field fixed? table<string, number>|string[]
---@field t? viscopat.Numbers
---@field relaxation? viscopat.Numbers
---@field creep? viscopat.Numbers
---@field strain? viscopat.Numbers
---@field stress? viscopat.Numbers
---@field omega? viscopat.Numbers
---@field storage? viscopat.Numbers
---@field loss? viscopat.Numbers
---@field window? number[] {from, to} in t or omega
---@field misfit? "relative"|"absolute"
---@field search? boolean also try starts guessed from the data (true)
---@field max_steps? integer (1000)
---@field quiet? boolean

---@class viscopat.Fit
---@field law viscopat.Law in the data's units
---@field parameters table<string, number>
---@field errors table<string, number> standard errors
---@field residual number the root mean square misfit
---@field converged boolean
---@field undetermined string[]
---@field notes string[]
---@field points integer
---@field skipped integer
---@field free integer
---@field terms? integer the length of a Prony series
---@field bic number
---@field aic number
local Fit = {}

---Draws the data and the fit above, and the misfit below.
---@param file string
---@param options? { title?: string, xlabel?: string, ylabel?: string }
function Fit:plot(file, options) end

---@class viscopat.Rank
---@field name string
---@field fit viscopat.Fit
---@field score number
---@field delta number the score above the best
---@field weight number

---@class viscopat.Ranking
---@field [integer] viscopat.Rank
local Ranking = {}

---Draws the data with every fit.
---@param file string
---@param options? { title?: string, xlabel?: string, ylabel?: string }
function Ranking:plot(file, options) end
