-- Connects Neovim's buffers to one language server.
local M = {}
local client = nil ---@type integer|nil

function M.attach()
  local config = { name = 'symrule', cmd = { 'symrule', 'lsp' } }
  if vim.lsp.start then
    vim.lsp.start(config)
  else
    -- Before Neovim 0.8.
    client = client or vim.lsp.start_client(config)
    vim.lsp.buf_attach_client(0, client)
  end
end

return M
