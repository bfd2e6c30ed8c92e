-- Movie S1: the Kelvin-Voigt and Maxwell matrices in 1D, from the same noise.
local paper = require "lib.paper"
local runs = require "lib.runs"

local fluid, solid = runs.both("maxwell", "1d"), runs.both("kelvin_voigt", "1d")
paper.movie("movie1", { fluid[1], fluid[2], solid[1], solid[2] }, "From noise",
  { "Maxwell, paper's scheme", "Maxwell, viscopat's", "Kelvin-Voigt, paper's scheme",
    "Kelvin-Voigt, viscopat's" })
