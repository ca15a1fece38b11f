---@meta qroof.native.cells

--- For every c ≠ 0 and every constant, the excess is sign · f(Bc / |Bc|) - c†Wc / |Bc|².
---@class CoverRequest
---@field basis Matrix B, with orthonormal columns to within 1e-6
---@field witness Matrix W, in that basis
---@field constants Matrix[]?
---@field sign integer? 1, or -1 for a concave roof
---@field tolerance number
---@field persist boolean? after a ket below -tolerance is found, go on until the least excess is known
---@field threads integer?
---@field time_limit number?
---@field progress? fun(bound: number, seconds: number, cells: integer): boolean?

---@class Cover
---@field bound number the excess is proven to be nowhere less
---@field finished boolean
---@field stopped_by string?
---@field cells integer
---@field kets Matrix[] unit coefficients c with an excess below -tolerance, lowest first
---@field constants integer[] the constant that goes with each
---@field depths number[] an upper bound on the excess of each
---@field undefined Matrix? coefficients around which the formula has no bound

---@class NativeCells
---@field refusal fun(trace: Trace): string?
---@field depth fun(trace: Trace, request: CoverRequest): Cover
---@field enclose fun(trace: Trace, points: Matrix[][], options: table): number[], number[]
---@field most_rank integer
local cells = {}

return cells
