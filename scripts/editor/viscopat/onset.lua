---@meta

---@class viscopat.OnsetOptions: viscopat.DomainOptions
---@field field? string whose amplitude the equation is for (n, or else the first)

---dA/dt = slope·(x − at)·A + landau·A³. The coefficients are absent unless it `applies`.
---@class viscopat.Onset
---@field at number the parameter's value at the onset
---@field k number the wavenumber that grows first
---@field frequency number its angular frequency; 0 unless the onset is oscillatory
---@field mode? integer[] with `length`: the mode's number along each axis
---@field field string
---@field parameter? string
---@field applies boolean
---@field reason? string why it does not
---@field notes string[] what limits its reach
---@field slope? number
---@field landau? number
---@field kind? "supercritical"|"subcritical" absent if `landau` is 0
---@field quadratic? number on a plane, of A₂A₃
---@field cross? number on a plane, of A₁(A₂² + A₃²); for an oscillation, of the opposed wave
---@field square? number on a plane, as `cross` for a wave at right angles
---@field planform? "spots"|"holes"|"stripes"
---@field stable? { stripes: number[]?, hexagons: number[]? } the parameter's range for each
---@field imaginary? { slope: number, landau: number, cross: number? } for an oscillation
---@field waves? "travelling"|"standing" absent if neither is stable

---A parameter's name and the two ends of its range; with `log = true`, on a logarithmic scale.
---@alias viscopat.PhaseAxis { [1]: string, [2]: number, [3]: number, log: boolean? }

---@class viscopat.PhaseDiagramOptions: viscopat.OnsetOptions
---@field model viscopat.Model|fun(p: table<string, number>): viscopat.Model
---@field x viscopat.PhaseAxis
---@field y viscopat.PhaseAxis
---@field points? integer along each axis, at which stability is tried (25)

---A stretch of the boundary of stability with one kind of onset.
---@class viscopat.PhaseCurve
---@field label string such as "steady, subcritical"
---@field x number[]
---@field y number[]
---@field onsets viscopat.Onset[] at each point

---@class viscopat.PhaseDiagram
---@field x { name: string, values: number[], log: boolean? }
---@field y { name: string, values: number[], log: boolean? }
---@field verdicts string[][] by y, then x: "stable", "unstable", "singular" or "unknown"
---@field curves viscopat.PhaseCurve[]
---@field changes { x: number, y: number, from: string, to: string }[] where two curves meet
---@field problem? string why the first point that is "unknown", or left out of a curve, is so
