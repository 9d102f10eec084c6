---@meta uesa.core

---What a model needs to know of a data loss.
---@class uesa.RowLoss
---@field name uesa.LossName
---@field parameter? string the name of its positive parameter, if it takes one
---@field classifies boolean
---@field counts boolean y is not negative, and e^z predicts it
---@field has_probabilities boolean they are the softmax of the classes' scores
---Returns each row's loss. `margins` has an array for each class, or just one. A classifier's y is
---the place of a class, from 1; any other has an infinite loss.
---@field values fun(margins: uesa.Array[], y: uesa.Array, parameter?: number): uesa.Vector

---The C module. Programs use it through `require "uesa"`; what that leaves out may change.
---@class uesa.Core
---@field loss uesa.Losses
---@field prox uesa.Proxes
---@field row_losses uesa.RowLoss[]
---@field problem_fields string[] those that uesa.minimize takes
local core = {}

---@param entries integer|uesa.Array a length, for zeros, or the entries
---@return uesa.Vector
function core.vector(entries) end

---@param rows uesa.Array[]|uesa.Matrix
---@return uesa.Matrix
function core.matrix(rows) end

---@param entries uesa.SparseEntries
---@return uesa.Matrix
function core.sparse(entries) end

---Reads a LIBSVM, CSV or ARFF file, plain or packed by gzip, bzip2 or xz.
---@param path string
---@param options? uesa.ReadOptions
---@return uesa.Matrix? A
---@return (uesa.Vector|string)? y nil if a file read `like` another has none; without A, the fault
---@return uesa.ReadInfo? info
function core.read(path, options) end

---@param n integer its length; without one it is a scalar
---@param options? uesa.VariableOptions
---@return uesa.Expression
---@overload fun(options?: uesa.VariableOptions): uesa.Expression
function core.variable(n, options) end

---@param value number|uesa.Array|uesa.Array[]|uesa.Matrix
---@param options? { name: string }
---@return uesa.Parameter
function core.parameter(value, options) end

---@param list (uesa.Expression|number|uesa.Array)[] scalars and vectors
---@return uesa.Expression
function core.stack(list) end

---Reads a linear or quadratic program in fixed or free MPS, plain or packed.
---@param path string
---@param options? uesa.MpsOptions
---@return uesa.Problem? problem
---@return uesa.MpsInfo|string info without a problem, the fault
function core.read_mps(path, options) end

---Minimizes f + h, and proves how close it came.
---@param problem uesa.Problem
---@return uesa.Result
function core.minimize(problem) end

---Linear constraints that can be changed between solves.
---@param limits uesa.Limits
---@return uesa.Constraints
function core.constraints(limits) end

---Minimizes a convex f + h that need not be strongly convex.
---@param problem uesa.Problem
---@return uesa.Result
function core.catalyst(problem) end

---Either solve, to run in slices.
---@param problem uesa.Problem
---@return uesa.Solver
function core.solver(problem) end

---@return number seconds on a clock that never goes back
function core.clock() end

---Raises an error at the nearest line outside the library.
---@param message string
function core.fail(message) end

---Raises "<name> must be <wanted>, got ...".
---@param name string
---@param wanted string
---@param value any
function core.refuse(name, wanted, value) end

---@alias uesa.Range "finite"|"nonnegative"|"positive"|"budget"|"share"

---@param value any
---@param name string
---@param range uesa.Range
---@return number
function core.check_number(value, name, range) end

---@param value any
---@param name string
---@param least integer
---@param most integer
---@return integer
function core.check_count(value, name, least, most) end

---@param value any
---@param name string
---@return boolean
function core.check_boolean(value, name) end

---Returns the matrix, or makes one of a list of rows.
---@param value any
---@param name string
---@return uesa.Matrix
function core.check_matrix(value, name) end

---Raises unless y has a number for each row, and a finite one for each row that has weight.
---@param y any
---@param weights? uesa.Array
---@param rows integer
---@return integer count of the rows that have weight
---@return number largest their largest |y|
function core.check_targets(y, weights, rows) end

---Raises unless each row has a weight of 0 or more, and some row counts.
---@param weights any
---@param rows integer
function core.check_weights(weights, rows) end

---Tells whether `word` is `name` but for its case, its underscores, its end, or a slip or two.
---@param word string
---@param name string
---@return boolean
function core.is_misspelling(word, name) end

---Returns the weighted root mean square of y, about its mean if `centered` and otherwise about 0.
---@param y uesa.Array
---@param weights? uesa.Array
---@param centered boolean
---@return number
function core.spread(y, weights, centered) end

---Returns the factors that give each column a deviation of 1, or a constant one a size of 1.
---@param A uesa.Matrix
---@param weights? uesa.Array
---@return uesa.Vector
function core.standard_factors(A, weights) end

---Returns powers of two that bring each column to a size near 1. With an intercept, a column that
---is constant up to rounding gets 0.
---@param A uesa.Matrix
---@param weights? uesa.Array
---@param intercept boolean
---@return uesa.Vector factors
---@return integer? constant the first such column
function core.balancing_factors(A, weights, intercept) end

---Returns each column's greatest entry less its least, or 0 if that is only rounding. Without an
---intercept 0 counts as an entry.
---@param A uesa.Matrix
---@param weights? uesa.Array
---@param intercept boolean
---@return uesa.Vector
function core.column_ranges(A, weights, intercept) end

---Returns the first column in which some classes are never above a threshold and the others never
---below, and not all on it. Without an intercept the threshold is 0.
---@param A uesa.Matrix
---@param places uesa.Array each row's class, from 1
---@param classes integer
---@param intercept boolean
---@return integer?
function core.separating_column(A, places, classes, intercept) end

---Returns that data loss on the columns times their factors. It centres them first.
---@param name uesa.LossName
---@param data uesa.LossData
---@param factors? uesa.Array
---@return uesa.Loss
function core.scaled_loss(name, data, factors) end

---Evaluates a data loss at x = 0.
---@param f uesa.Loss
---@param cols? integer A's, to get the gradient too
---@return number value
---@return number? steepest the gradient's largest entry, in absolute value
---@return number? error a bound on the gradient's rounding
---@return uesa.Vector? slopes the largest entry for each column
function core.null_model(f, cols) end

---Returns uesa.minimize's default tolerance for a solve whose value falls so far.
---@param descent? number nil if the value has no unit
---@return number tol
---@return number rtol
function core.default_tolerance(descent) end

---Cuts x into blocks of `cols` entries, and multiplies each by the factors.
---@param x uesa.Array
---@param cols integer
---@param factors? uesa.Array
---@return uesa.Vector[]
function core.blocks(x, cols, factors) end

---Returns Ax + b - y, in twice the precision where the terms cancel against b.
---@param A uesa.Matrix
---@param x uesa.Array
---@param b number
---@param y? uesa.Array
---@return uesa.Vector
function core.margins(A, x, b, y) end

---Returns digits that `parse_real` reads as the same double, or inf, -inf or nan, in any locale.
---@param x number
---@return string
function core.format_real(x) end

---@param text string
---@return number?
function core.parse_real(text) end

---Returns the CRC-32 of the first `length` bytes, as eight hexadecimal digits.
---@param text string
---@param length integer
---@return string
function core.crc32(text, length) end

---Returns text as UTF-8 in which every line ends in LF, or nothing if the encoding is unknown.
---@param bytes string
---@return string?
function core.decode_text(bytes) end

---@param pass? function io.open, without which it raises
---@param path string
---@param most integer bytes
---@return string? bytes
---@return string? cause
function core.read_bytes(pass, path, most) end

---Leaves the old file whole if it fails.
---@param pass? function as for `read_bytes`
---@param path string
---@param bytes string
---@return string? cause of a failure
function core.replace_file(pass, path, bytes) end

---Returns the info of a matrix that uesa.read made.
---@param A any
---@return uesa.ReadInfo?
function core.info_of(A) end

---Raises what uesa.read would for these options.
---@param options uesa.ReadOptions
function core.check_read_options(options) end

---Makes the table print as a result does.
---@param fields table
---@return uesa.Result
function core.as_result(fields) end

---Checks the problem, and returns its floor, mu or L, or else f's. If neither has one, mu and L
---are 0, and the floor is -math.huge.
---@param problem uesa.Problem
---@param name "floor"|"mu"|"L"
---@return number
function core.resolve(problem, name) end

---Raises unless `fields` is a table with no keys but those listed.
---@param fields any
---@param taker string
---@param ... string
function core.check_fields(fields, taker, ...) end

---Returns the unit vectors along which a symmetric operator is least and greatest, as far as the
---Lanczos iteration finds them. It ends at the first product that is missing or not finite.
---@param apply fun(v: uesa.Vector): uesa.Array?
---@param start uesa.Array
---@param most_steps integer
---@return uesa.Vector? least
---@return uesa.Vector? greatest
function core.extreme_directions(apply, start, most_steps) end

---Returns a function that draws from [0, 1), the same in every Lua.
---@param seed integer
---@return fun(): number
function core.uniform_generator(seed) end

---Marks the calling file's folder as the library's.
function core.set_home() end

---@param make fun(): fun(record: uesa.Record, tolerance: number, ending?: uesa.Status)
function core.set_progress_bar(make) end

---@return boolean
function core.stderr_is_terminal() end

---Calls `action`, during which the solver's threads outlive each run.
---@param solver uesa.Solver
---@param action fun()
function core.keep_threads(solver, action) end

---Returns how many paths on data with so many entries are worth running at once.
---@param entries number
---@param threads? integer the user's limit
---@return integer
function core.team_size(entries, threads) end

---Calls `action` with a team of threads, which end with the call.
---@param size integer
---@param action fun(team: userdata)
function core.with_team(size, action) end

---Runs each solver for a slice of time, on one of the team's threads, and returns for each whether
---it has more to do. They must be for data losses, without history or progress.
---@param team userdata
---@param ... uesa.Solver
---@return boolean ...
function core.run_together(team, ...) end

---Tells a solver that so many solves will follow its next, so that it builds early what serves all.
---@param solver uesa.Solver
---@param count integer
function core.expect_solves(solver, count) end

---Has a solver that was just restarted use the last Hessian of one on like data, unless that has
---served it poorly. Returns whether it will. It changes only the points that are proposed.
---@param solver uesa.Solver
---@param lender uesa.Solver
---@return boolean
function core.borrow_hessian(solver, lender) end

---Returns the names of the proposers that `auto` chooses among. For tests and benchmarks.
---@param solver uesa.Solver
---@return string[]
function core.proposers(solver) end

---Restarts the solver, and leaves it only that proposer. Likewise.
---@param solver uesa.Solver
---@param name string
function core.force_proposer(solver, name) end

---Returns the counted work of a constrained solve's last piece, and of a pass. Likewise.
---@param solver uesa.Solver
---@return number piece
---@return number pass
function core.piece_work(solver) end

return core
