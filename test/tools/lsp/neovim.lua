-- What a user does in Neovim, through its own client. Each step waits for what it should show.
local PATIENCE = 60000

local function await(what, condition)
  assert(vim.wait(PATIENCE, condition, 5), "no " .. what)
end

local function go_to(text)
  vim.fn.cursor(1, 1)
  assert(vim.fn.search("\\V" .. text, "c") > 0, "no " .. text)
end

local function file_name(buffer)
  return vim.fn.fnamemodify(vim.api.nvim_buf_get_name(buffer), ":t")
end

local function quickfix(request)
  local window, found = vim.api.nvim_get_current_win(), {}
  vim.fn.setqflist({})
  vim.fn.setloclist(0, {})
  request()
  await("list", function() return #vim.fn.getqflist() + #vim.fn.getloclist(window) > 0 end)
  for _, item in ipairs(vim.list_extend(vim.fn.getqflist(), vim.fn.getloclist(window))) do
    table.insert(found, { file_name(item.bufnr), item.lnum, item.col, item.text })
  end
  vim.api.nvim_set_current_win(window)
  vim.cmd("only")
  return found
end

local function diagnostics()
  await("diagnostic", function() return #vim.diagnostic.get(0) > 0 end)
  local first = vim.diagnostic.get(0)[1]
  local line = vim.fn.getline(first.lnum + 1)
  vim.cmd("%substitute/raet/rate/")
  await("end of the diagnostic", function() return #vim.diagnostic.get(0) == 0 end)
  return { line:sub(first.col + 1, first.end_col), first.message }
end

-- The menu itself needs a user in insert mode.
local function completion()
  go_to("store.\\zsfetch")
  local place = vim.lsp.util.make_position_params(0, "utf-16")
  local _, answer = next(vim.lsp.buf_request_sync(0, "textDocument/completion", place, PATIENCE))
  return vim.tbl_map(function(item) return item.label end, answer.result)
end

local function hover()
  go_to("rate)")
  vim.lsp.buf.hover()
  await("hover", function() return #vim.api.nvim_list_wins() > 1 end)
  local window = vim.api.nvim_list_wins()[2]
  local lines = vim.api.nvim_buf_get_lines(vim.api.nvim_win_get_buf(window), 0, -1, true)
  vim.api.nvim_win_close(window, true)
  return table.concat(lines, "\n")
end

local function definition()
  go_to("store.\\zsfetch")
  vim.lsp.buf.definition()
  await("jump", function() return file_name(0) ~= "shop.hit" end)
  local place = { file_name(0), vim.fn.line("."), vim.fn.expand("<cword>") }
  vim.cmd("buffer shop.hit")
  return place
end

local function rename()
  go_to("store.\\zsfetch")
  vim.lsp.buf.rename("look_up")
  await("new name", function() return vim.fn.search("look_up", "n") > 0 end)
end

local function session()
  require("hitwarp").setup({ command = vim.env.HITWARP })
  vim.cmd("edit shop.hit")
  local seen = { diagnostic = diagnostics(), completion = completion(), hover = hover() }
  go_to("store.\\zsfetch")
  seen.references = quickfix(vim.lsp.buf.references)
  seen.outline = quickfix(vim.lsp.buf.document_symbol)
  seen.definition = definition()
  rename()
  local format = vim.lsp.buf.format or vim.lsp.buf.formatting_sync
  format({ timeout_ms = PATIENCE }, PATIENCE)
  vim.cmd("wall")
  vim.fn.writefile({ vim.json.encode(seen) }, "seen.json")
end

local is_done, problem = xpcall(session, debug.traceback)
if not is_done then io.stderr:write(problem) end
vim.cmd(is_done and "qall!" or "cquit")
