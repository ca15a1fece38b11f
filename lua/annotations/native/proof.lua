---@meta qroof.native.proof

---@class NativeProof
---@field qubit fun(values: number[], vectors: Matrix, problem: table): number, Matrix[], integer, number, string?
---@field terms fun(values: number[], vectors: Matrix, rows: Matrix[]): Matrix[]?, number[]|string, number[], number[]
---@field mean fun(values: number[], vectors: Matrix, witness: Matrix): number, number
---@field most_qubit_rank integer
local proof = {}

return proof
