# Shell integration for Windows PowerShell 5.1 and PowerShell 7, run after the user's profile.
# docs/shells.md describes the marks. Everything here must hold under Set-StrictMode.

$global:__at = @{
    Folder    = $env:AGENT_TERMINALS_FOLDER
    Nonce     = '@NONCE@'
    Prompts   = [System.Collections.Generic.List[scriptblock]]::new()
    # PSReadLine's own way to read a line, where it is loaded, and the edit mode that our keys are bound in.
    ReadLine  = $null
    EditMode  = $null
    # Whether the line editor is at work, and whether our prompt began, and got to its end, since the last line was read.
    Editing   = $false
    Finished  = $false
    Prompted  = $false
    # The command behind the trigger, until its end has been reported. Its code is there once it has run to its end.
    Command   = $null
    Succeeded = $true
    Code      = $null
    # What earlier commands left in $LASTEXITCODE and $Error.
    OldCode   = $null
    OldError  = $null
}
$global:__at_inside_prompt = $false

# What has to hold whatever the user's profile did, such as the PATH of the selected Python environment.
if ($env:AGENT_TERMINALS_SETUP) { . ([scriptblock]::Create($env:AGENT_TERMINALS_SETUP)) }
$env:AGENT_TERMINALS_FOLDER = $env:AGENT_TERMINALS_SETUP = $null

function global:__at_mark([string] $Text) {
    "$([char]27)]633;$Text;$($global:__at.Nonce)$([char]7)"
}

function global:__at_file([string] $Name) {
    [IO.Path]::Combine($global:__at.Folder, $Name)
}

function global:__at_remember {
    Set-StrictMode -Off
    $global:__at.OldCode = $global:LASTEXITCODE
    $global:__at.OldError = $global:Error[0]
}

function global:__at_new_error {
    Set-StrictMode -Off
    $problem = $global:Error[0]
    if ([object]::ReferenceEquals($problem, $global:__at.OldError)) { return }
    # One that has stopped the command may be there as an exception.
    if ($problem.ErrorRecord) { $problem.ErrorRecord } else { $problem }
}

function global:__at_ends_in_program([string] $Text) {
    $tree = [Management.Automation.Language.Parser]::ParseInput($Text, [ref] $null, [ref] $null)
    $last = $tree.FindAll({ $args[0] -is [Management.Automation.Language.CommandAst] }, $true) |
        Sort-Object { $_.Extent.EndOffset }, { - $_.Extent.StartOffset } | Select-Object -Last 1
    if (-not $last) { return $false }
    $name = $last.GetCommandName()
    -not $name -or $ExecutionContext.InvokeCommand.GetCommand($name, 'Application, ExternalScript')
}

# A cmdlet that fails has no exit code, and leaves that of an earlier program in place.
function global:__at_code([bool] $Succeeded) {
    Set-StrictMode -Off
    if ($Succeeded) { return 0 }
    # Each program leaves a new object there, even for the same number.
    if ([object]::ReferenceEquals($global:LASTEXITCODE, $global:__at.OldCode)) { return 1 }
    $code = $global:LASTEXITCODE -as [int]
    $problem = __at_new_error
    # To 5.1, a program has failed if it wrote to a redirected stderr. 7 can be told to make an error of an exit code.
    if ($problem.FullyQualifiedErrorId -match '^NativeCommandError|^ProgramExitedWithNonZeroCode') { return $code }
    if (-not $code) { return 1 }
    if (-not $problem) { return $code }
    $text = if ($global:__at.Command) { $global:__at.Command } else { (Get-History -Count 1).CommandLine }
    if (__at_ends_in_program $text) { $code } else { 1 }
}

# Only an error or Ctrl+C keeps a command from its end.
function global:__at_code_if_cut_short {
    Set-StrictMode -Off
    $problem = __at_new_error
    if (-not $problem -or $problem.Exception -is [Management.Automation.PipelineStoppedException]) { return 130 }
    if ($problem.FullyQualifiedErrorId -like 'ProgramExitedWithNonZeroCode*') { $global:LASTEXITCODE } else { 1 }
}

# Sends the marks between a command and the prompt, and returns whether the command succeeded.
function global:__at_finish([bool] $Succeeded) {
    $code = $global:__at.Code
    if ($null -eq $code) { $code = if ($global:__at.Command) { __at_code_if_cut_short } else { __at_code $Succeeded } }
    [Console]::Write((__at_mark 'P;OutputEnd'))
    if ([IO.File]::Exists((__at_file 'typed'))) {
        $discarded = $false
        while ([Console]::KeyAvailable) { if ([Console]::ReadKey($true).Key -ne 'Enter') { $discarded = $true } }
        if ($discarded) { [Console]::Write((__at_mark 'P;Discarded')) }
        [IO.File]::Delete((__at_file 'typed'))
    }
    # The location may be in the registry or among the variables, and programs then start in the last real directory.
    $directory = $ExecutionContext.SessionState.Path.CurrentFileSystemLocation.ProviderPath
    $directory = $directory.Replace('\', '\x5c').Replace(';', '\x3b') -replace '\p{Cc}', '?'
    [Console]::Write((__at_mark "P;Cwd=$directory") + (__at_mark "D;$code"))
    $global:__at.Command = $global:__at.Code = $null
    $global:__at.Finished = $true
    $code -eq 0
}

# The prompt of the debugger, or of a remote session, belongs to a command that has not ended.
function global:__at_is_nested {
    $NestedPromptLevel -gt 0 -or $Host.IsRunspacePushed
}

function global:__at_prompt([bool] $__at_succeeded, [int] $__at_index) {
    if ($__at_inside_prompt -or (__at_is_nested)) { return & ($global:__at.Prompts[$__at_index]) }
    # Local, so it is seen by the prompts that this one calls, and is gone even if one of them throws.
    $__at_inside_prompt = $true
    # The line editor draws the prompt again for Ctrl+L, and for a theme that shortens it at Enter. Nothing has finished.
    if (-not $global:__at.Editing) {
        $__at_succeeded = __at_finish $__at_succeeded
        __at_hook_editor
        if ([Environment]::OSVersion.Platform -ne 'Win32NT' -and -not (Get-Module PSReadLine)) { [Console]::Write((__at_mark 'P;PlainEditor')) }
    }
    # The user's prompt may show $?, which only a failing command can set to false.
    if (-not $__at_succeeded) { Write-Error '' -ErrorAction Ignore }
    $__at_text = "$(& ($global:__at.Prompts[$__at_index]))"
    # Both marks go out with the text, so that no line of a background job's can come between them.
    (__at_mark 'A') + $__at_text + (__at_mark 'B')
    $global:__at.Prompted = $true
    __at_remember
}

# A virtual environment defines a new prompt that calls the one before it, so each is kept under its own number.
function global:__at_hook {
    Set-StrictMode -Off
    if ("$function:prompt" -like '*__at_prompt*') { return }
    $global:__at.Prompts.Add($(if ($function:prompt) { $function:prompt } else { { 'PS>' } }))
    ${function:global:prompt} = [scriptblock]::Create("__at_prompt `$? $($global:__at.Prompts.Count - 1)")
}

# PowerShell calls PSConsoleHostReadLine for each line, and reads the line itself if that returns nothing.
function global:__at_hook_editor {
    Set-StrictMode -Off
    if ("$function:PSConsoleHostReadLine" -like '*__at_read_line*') { return }
    $global:__at.ReadLine = $function:PSConsoleHostReadLine
    ${function:global:PSConsoleHostReadLine} = { __at_read_line $? }
    if (-not (Get-Module PSReadLine)) { return }

    $options = Get-PSReadLineOption
    if ($options.HistorySavePath -eq (__at_file 'history')) { return }
    # Told to save nothing, PSReadLine would not read the user's history either. So it gets a copy.
    $history = $options.HistorySavePath
    Set-PSReadLineOption -HistorySavePath (__at_file 'history')
    if ([IO.File]::Exists($history)) { [IO.File]::Copy($history, (__at_file 'history'), $true) }
}

# A change of the edit mode resets PSReadLine's keys.
function global:__at_bind_keys {
    $mode = (Get-PSReadLineOption).EditMode
    if ($mode -eq $global:__at.EditMode) { return }
    $global:__at.EditMode = $mode
    # A run empties the line with these keys, which each system's default mode has already.
    $default, $end, $clear = 'Emacs', 'Ctrl+e', 'Ctrl+u'
    if ([Environment]::OSVersion.Platform -eq 'Win32NT') { $default, $end, $clear = 'Windows', 'Ctrl+End', 'Ctrl+Home' }
    if ($mode -ne $default) {
        Set-PSReadLineKeyHandler -Chord $end -Function EndOfLine
        Set-PSReadLineKeyHandler -Chord $clear -Function BackwardDeleteLine
    }
    if ($mode -eq 'Vi') { Set-PSReadLineKeyHandler -Chord $end -ViMode Command -Function ViInsertAtEnd }

    # It takes a line feed for Ctrl+Enter and ignores that, which would join two typed lines into one command.
    $keys = @('Ctrl+Enter', 'Ctrl+j')
    if ((Get-PSReadLineKeyHandler -Bound).Where({ $_.Key -eq 'Enter' }).Function -eq 'AcceptLine') { $keys += 'Enter' }
    # It takes an unfinished command's further lines by itself, so only its Enter can tell that it wants one.
    Set-PSReadLineKeyHandler -Chord $keys -BriefDescription AcceptLine -ScriptBlock {
        $before = $after = $cursor = $null
        [Microsoft.PowerShell.PSConsoleReadLine]::GetBufferState([ref] $before, [ref] $cursor)
        [Microsoft.PowerShell.PSConsoleReadLine]::AcceptLine()
        [Microsoft.PowerShell.PSConsoleReadLine]::GetBufferState([ref] $after, [ref] $cursor)
        if ($after.Length -gt $before.Length) { [Console]::Write((__at_mark 'G')) }
    }
}

function global:__at_read_line([bool] $__at_succeeded) {
    Set-StrictMode -Off
    $__at_editor = if (Get-Module PSReadLine) { $global:__at.ReadLine }
    if (__at_is_nested) { return $(if ($__at_editor) { & $__at_editor }) }
    if (-not $global:__at.Prompted) {
        $__at_same_command = -not ($global:__at.Finished -or $global:__at.Command)
        if (-not $__at_editor -and $__at_same_command -and "$function:prompt" -like '*__at_prompt*') {
            # PowerShell's own editor comes here again after Tab, and after its ">> " for a further line.
            if ([Console]::CursorLeft -eq 3) { [Console]::Write((__at_mark 'G')) }
            return
        }
        # A typed command has replaced the prompt, or the prompt has thrown.
        [void](__at_finish $__at_succeeded)
        [Console]::Write((__at_mark 'A') + (__at_mark 'B'))
        __at_remember
    }
    __at_hook
    $global:__at.Finished = $global:__at.Prompted = $false
    if (-not $__at_editor) { return }
    __at_bind_keys
    $global:__at.Editing = $true
    try { & $__at_editor }
    finally { $global:__at.Editing = $global:__at.Prompted = $false }
}

# Called with a dot, so that what the command defines lands in the session's scope. There is no `try`, inside which an
# error that only ends its own statement would end the whole command. The loop is what a stray `break` leaves.
function global:__at_run {
    $global:__at.Command = [IO.File]::ReadAllText((__at_file 'command'))
    $global:__at.Succeeded = $true
    [Console]::Write([IO.File]::ReadAllText((__at_file 'display')))
    if ($global:__at.ReadLine) { __at_add_to_history }
    do { . (__at_parse $global:__at.Command) } while ($false)
    $global:__at.Code = __at_code $global:__at.Succeeded
    __at_hook
}

# Up recalls the command before it gets to the trigger.
function global:__at_add_to_history {
    $editor = 'Microsoft.PowerShell.PSConsoleReadLine' -as [type]
    if ($editor) { $editor::AddToHistory($global:__at.Command) }
}

# The command is checked alone, since the line that is added could complete an unfinished one.
function global:__at_parse([string] $Command) {
    $problems = $null
    $tree = [Management.Automation.Language.Parser]::ParseInput($Command, [ref] $null, [ref] $problems)
    if ($problems) { throw [Management.Automation.ParseException]::new($problems) }
    # Nothing may follow blocks such as `process { }`.
    if (-not $tree.EndBlock -or -not $tree.EndBlock.Unnamed) { return $tree.GetScriptBlock() }
    # Outside the block, $? would be about the block.
    [scriptblock]::Create($Command + "`n`n" + '$global:__at.Succeeded = $?')
}

# PowerShell echoes keys by itself, so the terminal's modes do not show that it reads a line, or a password.
if (-not $ExecutionContext.InvokeCommand.GetCommand('Read-Host', 'Function')) {
    function global:Read-Host {
        # .ForwardHelpTargetName Microsoft.PowerShell.Utility\Read-Host
        # .ForwardHelpCategory Cmdlet
        [CmdletBinding()]
        param([Parameter(Position = 0, ValueFromRemainingArguments)] $Prompt, [switch] $AsSecureString, [switch] $MaskInput)
        [Console]::Write((__at_mark $(if ($AsSecureString -or $MaskInput) { 'P;Reads=secret' } else { 'P;Reads=line' })))
        try { Microsoft.PowerShell.Utility\Read-Host @PSBoundParameters }
        finally { [Console]::Write((__at_mark 'P;Reads=')) }
    }
}

[Console]::OutputEncoding = [Text.UTF8Encoding]::new($false)
if ($PSVersionTable.PSVersion.Major -ge 7) { [Console]::Write((__at_mark "P;Name=PowerShell $($PSVersionTable.PSVersion)")) }
else { [Console]::Write((__at_mark "P;Name=PowerShell $($PSVersionTable.PSVersion), which has no && or ||")) }
__at_hook
