---@meta

---The ending picks the format: .png, .svg or .pdf; for a movie .gif or .mp4.
---@alias viscopat.Picture string|string[]
---@alias viscopat.AnyRun viscopat.Simulation|viscopat.Run

---@class viscopat.SeriesOptions
---@field x? viscopat.Numbers
---@field y viscopat.Numbers|viscopat.Numbers[]|fun(x: number): number
---@field error? viscopat.Numbers how far each point's error bar reaches, up and down
---@field label? string
---@field style? "line"|"dashed"|"dotted"|"points"|"linespoints"
---@field color? integer|string 1 to 8, or "#rrggbb"
---@field width? number in pixels

---@class viscopat.ValuesOptions
---@field x? viscopat.Numbers the centres of the cells
---@field y? viscopat.Numbers
---@field z viscopat.Numbers|number[][]|fun(x: number, y: number): number
---@field hatch? viscopat.Numbers|number[][]|fun(x: number, y: number): number hatched above 0

---@class viscopat.FigureOptions
---@field title? string
---@field size? integer[] {width, height} in pixels
---@field dpi? number
---@field data? string a CSV file for the numbers shown; not for a movie

---@class viscopat.AxesOptions: viscopat.FigureOptions
---@field xlabel? string
---@field ylabel? string
---@field xrange? number[] {low, high}
---@field yrange? number[]
---@field xlog? boolean
---@field ylog? boolean

---@class viscopat.LinesOptions: viscopat.AxesOptions
---@field labels? string[] one for each curve

---@class viscopat.ColorOptions: viscopat.AxesOptions
---@field zlabel? string
---@field zrange? number[]
---@field zlog? boolean
---@field colors? "sequential"|"diverging"
---@field symlog? number linear below this size, logarithmic above

---@class viscopat.MapOptions: viscopat.ColorOptions
---@field contour? number a level to trace
---@field contour_label? string
---@field hatch_label? string
---@field missing? string the legend's words for grey cells
---@field curves? viscopat.SeriesOptions[]
---@field equal? boolean x and y on one scale

---@class viscopat.DispersionOptions: viscopat.AxesOptions
---@field labels? string[]
---@field dim? 1|2
---@field k? viscopat.Numbers the angular wavenumbers

---@class viscopat.NetworkOptions: viscopat.FigureOptions
---@field values? boolean print the moduli (true)

---@class viscopat.WordsOptions
---@field units? table<string, string> of x, t, stress, force or a field, as in { x = "µm" }
---@field captions? table<string, string> what to call a field, as in { c = "myosin" }

---@class viscopat.KymographOptions: viscopat.ColorOptions, viscopat.WordsOptions
---@field name? viscopat.FieldName (n, or else the first)
---@field y? number the row of a 2D run

---@class viscopat.RunsOptions: viscopat.WordsOptions
---@field fields? viscopat.FieldName|viscopat.FieldName[]
---@field labels? string[] one for each run
---@field ranges? table<viscopat.FieldName, number[]>
---@field columns? integer panels in a row
---@field xlabel? string
---@field colors? "sequential"|"diverging"
---@field deformed? boolean|number draw the tissue where it has moved to; a number magnifies that
---@field arrows? "displacement"|"velocity"
---@field round? boolean false draws a disc or a sphere as curves along its radius

---@class viscopat.FieldsOptions: viscopat.FigureOptions, viscopat.RunsOptions
---@field error? boolean draw each field's error below it, from `sim:error()`
---@field frame? integer
---@field time? number the frame nearest to this time
---@field times? viscopat.Numbers several times, overlaid or side by side

---@class viscopat.EdgePlotOptions: viscopat.FigureOptions, viscopat.WordsOptions
---@field side? string|string[] "left", "right", "bottom" or "top" (every edge)
---@field labels? string[] one for each run
---@field columns? integer panels in a row

---@class viscopat.MovieOptions: viscopat.FigureOptions, viscopat.RunsOptions
---@field fps? number (10)
---@field max_frames? integer (300)

---@class viscopat.PanelsOptions: viscopat.FigureOptions
---@field columns? integer

---@class viscopat.BranchPlotOptions: viscopat.AxesOptions
---@field labels? string[] one for each branch
---@field measure? "amplitude"|"max"|"min"|"growth_rate" what is drawn upwards ("amplitude")
---@field onset? boolean|viscopat.Onset adds its parabola; true for the first onset on the grid

---Pictures, through gnuplot. Each returns true, or nil and a message if gnuplot is missing.
---@class viscopat.Plot
local Plot = {}

---Draws curves.
---@param series viscopat.SeriesOptions|viscopat.SeriesOptions[]
---@param file viscopat.Picture
---@param options? viscopat.LinesOptions
---@return boolean? drawn
---@return string? message
function Plot.lines(series, file, options) end

---Draws values in colour, x across and y up.
---@param grid viscopat.ValuesOptions
---@param file viscopat.Picture
---@param options? viscopat.MapOptions
---@return boolean? drawn
---@return string? message
function Plot.map(grid, file, options) end

---Draws the growth rate of each model against k/π.
---@param models viscopat.Model|viscopat.Model[]
---@param file viscopat.Picture
---@param options? viscopat.DispersionOptions
---@return boolean? drawn
---@return string? message
function Plot.dispersion(models, file, options) end

---Draws a law as its springs and dashpots.
---@param law viscopat.Law
---@param file viscopat.Picture
---@param options? viscopat.NetworkOptions
---@return boolean? drawn
---@return string? message
function Plot.network(law, file, options) end

---Draws the fields of a run, or of several to compare.
---@param run viscopat.AnyRun|viscopat.AnyRun[]
---@param file viscopat.Picture
---@param options? viscopat.FieldsOptions
---@return boolean? drawn
---@return string? message
function Plot.fields(run, file, options) end

---Draws one field of a run over x and time.
---@param run viscopat.AnyRun
---@param file viscopat.Picture
---@param options? viscopat.KymographOptions
---@return boolean? drawn
---@return string? message
function Plot.kymograph(run, file, options) end

---Draws the displacement of a run's edges, and the force on them, against time.
---@param run viscopat.AnyRun|viscopat.AnyRun[]
---@param file viscopat.Picture
---@param options? viscopat.EdgePlotOptions
---@return boolean? drawn
---@return string? message
function Plot.edge(run, file, options) end

---Draws where the uniform state is stable, and the kind of onset along the boundary.
---@param diagram viscopat.PhaseDiagram
---@param file viscopat.Picture
---@param options? viscopat.AxesOptions
---@return boolean? drawn
---@return string? message
function Plot.phase_diagram(diagram, file, options) end

---Draws a branch of steady states, or a list of them: solid where stable, and dashed where not.
---@param branches viscopat.Branch|viscopat.Branch[]
---@param file viscopat.Picture
---@param options? viscopat.BranchPlotOptions
---@return boolean? drawn
---@return string? message
function Plot.branch(branches, file, options) end

---Draws the frames of a run, or of several, on scales that stay fixed.
---@param run viscopat.AnyRun|viscopat.AnyRun[]
---@param file viscopat.Picture
---@param options? viscopat.MovieOptions
---@return boolean? drawn
---@return string? message
function Plot.movie(run, file, options) end

---Draws a grid of panels, each such as `{ lines = series, title = "(a)" }`.
---@param panels table[] each has one key such as lines, map, dispersion, field or branch
---@param file viscopat.Picture
---@param options? viscopat.PanelsOptions
---@return boolean? drawn
---@return string? message
function Plot.panels(panels, file, options) end
