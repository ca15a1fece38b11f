-- Where the REPL's lines come from: the line editor on a terminal, and otherwise standard input as it is.
local history = require "qroof.repl.history"
local style = require "qroof.display.style"
local system = require "qroof.native.system"

---@class Input
---@field interactive boolean
---@field read fun(prompt: string): string|false|nil all that came at once; false after Ctrl-C; nil at the end
---@field remember fun(statement: string)

---@param terminal table
---@param complete fun(line: string): string, string?
---@return Input
local function edited(terminal, complete)
  local editor, latest = terminal.open(), nil
  for _, entry in ipairs(history.load()) do
    editor:remember(entry)
    latest = entry
  end
  return {
    interactive = true,
    read = function(prompt)
      -- The editor counts the prompt's width, and byte 1 brackets what takes up none.
      return editor:read(style.paint("prompt", prompt, "stdout"):gsub("\27%[[%d;]*m", "\1%0\1") .. " ", complete)
    end,
    remember = function(statement)
      if statement ~= latest and statement:find("%S") then
        editor:remember(statement)
        history.append(statement)
        latest = statement
      end
    end,
  }
end

-- Standard input is left unbuffered, so that what has not been read can be seen to wait.
---@param interactive boolean
---@param terminal table?
---@return Input
local function plain(interactive, terminal)
  io.stdin:setvbuf(terminal and "no" or "full")
  local has_ended = false
  return {
    interactive = interactive,
    read = function(prompt)
      if interactive then
        io.stderr:write(prompt, " ")
      end
      local lines = { not has_ended and io.stdin:read("l") or nil }
      while lines[1] and not has_ended and terminal and terminal.input_is_arriving() do
        local line = io.stdin:read("l")
        lines[#lines + 1], has_ended = line, not line
      end
      return lines[1] and table.concat(lines, "\n")
    end,
    remember = function() end,
  }
end

-- Only the qroof program has the editor; a program that embeds the library does without.
---@param complete fun(line: string): string, string?
---@return Input
local function open(complete)
  local has_editor, terminal = pcall(require, "qroof.native.terminal")
  local interactive = system.is_terminal("stdin")
  local can_edit = interactive and has_editor and system.is_terminal("stdout")
  return can_edit and edited(terminal, complete) or plain(interactive, has_editor and terminal or nil)
end

return { open = open }
