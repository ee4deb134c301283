-- A session with `geq lsp`, through this plugin and Neovim's own client. With geq on the path:
--
--   nvim --clean --headless --cmd 'set rtp^=editors/neovim' -l editors/neovim/test/session.lua

local PATIENCE_MS = 60000

---@param what string
---@param found any
---@param expected any
local function expect(what, found, expected)
  if not vim.deep_equal(found, expected) then
    error(("%s is %s, not %s"):format(what, vim.inspect(found), vim.inspect(expected)), 2)
  end
  io.write("ok: ", what, "\n")
end

---Waits until `find` gives something.
---@generic T
---@param what string
---@param find fun(): T?
---@return T
local function await(what, find)
  local function has_come()
    return find() ~= nil
  end
  assert(vim.wait(PATIENCE_MS, has_come, 10), what .. " never came")
  return find()
end

---The text under the diagnostic whose message has `words`.
---@param words string
---@return string?
local function underlined(words)
  for _, it in ipairs(vim.diagnostic.get(0)) do
    if it.message:find(words, 1, true) then
      return vim.api.nvim_buf_get_text(0, it.lnum, it.col, it.end_lnum, it.end_col, {})[1]
    end
  end
end

---@param text string
local function move_to(text)
  assert(vim.fn.search("\\V" .. text, "cw") > 0, "there is no " .. text)
end

---@param path string
---@param lines string[]
local function write(path, lines)
  assert(vim.fn.writefile(lines, path) == 0)
end

local folder = vim.fn.tempname() .. " é"
vim.fn.mkdir(folder)
vim.env.XDG_CACHE_HOME = folder
write(folder .. "/lib.geq", { "-- Twice a number.", "def double (n : Nat) : Nat := n + n" })
write(folder .. "/main.geq", {
  'import "lib.geq"',
  "{- 𝔸 λ 😀 -} def answer : Nat := double true",
  "def isZero (n : Nat) : Bool := match n with | zero => true end",
  "def claim (k : Nat) : double k == k * k := ?",
  "#eval answer",
})

vim.cmd.edit(vim.fn.fnameescape(folder .. "/main.geq"))
local main = vim.api.nvim_get_current_buf()
expect("the file type", { vim.bo.filetype, vim.bo.commentstring }, { "geq", "-- %s" })

local function mismatch()
  return underlined("mismatched types")
end
expect("an error past wide characters", await("the error", mismatch), "true")

move_to("true")
vim.cmd.normal("ciw21")
move_to("match")
vim.lsp.buf.code_action({ context = { only = { "quickfix" }, diagnostics = {} }, apply = true })
await("the end of all errors", function()
  return #vim.diagnostic.get(0) == 0 or nil
end)
local text = table.concat(vim.api.nvim_buf_get_lines(0, 0, -1, true), "\n")
expect("that a code action adds a branch", text:find("| suc") ~= nil, true)

local hint = await("the hint", function()
  return vim.lsp.inlay_hint.get({ bufnr = main })[1]
end)
expect("the result of a query", hint.inlay_hint.label, "=> 42")

move_to("double 21")
local token = await("the token", function()
  return (vim.lsp.semantic_tokens.get_at_pos() or {})[1]
end)
expect("a token past wide characters", token.type, "function")

move_to("claim")
move_to("?")
vim.lsp.buf.hover()
local popup = await("the hover", function()
  return vim.b[main].lsp_floating_preview
end)
local shown = vim.api.nvim_buf_get_lines(vim.api.nvim_win_get_buf(popup), 0, -1, true)
expect("that a hover has the goal", vim.list_contains(shown, "? : double k == k * k"), true)
expect("that a hover has the context", vim.list_contains(shown, "k : Nat"), true)

vim.lsp.buf.code_action({ apply = true })
local function blame()
  return underlined("#eval claim 1")
end
expect("what refute blames", await("the blame", blame), "?")

move_to("double 21")
vim.lsp.buf.definition()
await("the jump", function()
  return vim.api.nvim_get_current_buf() ~= main or nil
end)
local place = { vim.fn.expand("%:t"), vim.fn.line("."), vim.fn.col(".") }
expect("a definition in another file", place, { "lib.geq", 2, 5 })

vim.api.nvim_buf_set_lines(0, 1, 2, true, { "def double (n : Nat) : Nat := 3 * n" })
vim.cmd("hide buffer " .. main)
await("the result with an unsaved import", function()
  local new = vim.lsp.inlay_hint.get({ bufnr = main })[1]
  return new and new.inlay_hint.label == "=> 63" or nil
end)

vim.cmd("hide edit " .. vim.fn.fnameescape(folder .. "/untyped.lam"))
expect("the other file type", { vim.bo.filetype, vim.bo.commentstring }, { "lam", "-- %s" })
