-- Starts `hitwarp lsp` for each model that Neovim opens, after `require("hitwarp").setup()`.
local client

-- Neovim 0.7 has no `vim.lsp.start`.
local function attach(config)
  if vim.lsp.start then return vim.lsp.start(config) end
  if not client or vim.lsp.client_is_stopped(client) then client = vim.lsp.start_client(config) end
  if not client then return end
  vim.lsp.buf_attach_client(0, client)
  vim.bo.omnifunc = "v:lua.vim.lsp.omnifunc"
  vim.bo.tagfunc = "v:lua.vim.lsp.tagfunc"
end

local function setup(options)
  local command = options and options.command or "hitwarp"
  vim.api.nvim_create_autocmd("FileType", {
    group = vim.api.nvim_create_augroup("hitwarp", {}),
    pattern = "hislang",
    callback = function()
      attach({ name = "hitwarp", cmd = { command, "lsp" }, root_dir = vim.fn.getcwd() })
    end,
  })
end

return { setup = setup }
