# Shell integration for Windows PowerShell 5.1 and PowerShell 7, run after the user's profile.
# docs/shells.md describes the marks. Everything here must hold under Set-StrictMode.

$global:__at = @{
    Folder    = $env:AGENT_TERMINALS_FOLDER
    Nonce     = '@NONCE@'
    Prompts   = [System.Collections.Generic.List[scriptblock]]::new()
    ReadLine  = $null
    # Whether the line editor is at work, and whether the prompt before it was ours.
    Editing   = $false
    Prompted  = $false
    # The result of the command behind the trigger.
    Succeeded = $true
    Code      = $null
    # What earlier commands left in $LASTEXITCODE and $Error.
    OldCode   = $null
    OldError  = $null
}
$global:__at_inside_prompt = $false
$env:AGENT_TERMINALS_FOLDER = $null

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

# A cmdlet that fails has no exit code, and leaves that of an earlier program in place.
function global:__at_code([bool] $Succeeded) {
    Set-StrictMode -Off
    if ($Succeeded) { return 0 }
    $code = [int] $global:LASTEXITCODE
    $problem = $global:Error[0]
    if ($null -ne $problem -and -not [object]::ReferenceEquals($problem, $global:__at.OldError)) {
        # To 5.1, a program has failed if it wrote to a redirected stderr.
        if ($problem.FullyQualifiedErrorId -like 'NativeCommandError*') { return $code }
        if ($code -eq $global:__at.OldCode) { return 1 }
    }
    if ($code) { $code } else { 1 }
}

# Sends the marks between a command and the prompt, and returns whether the command succeeded.
function global:__at_finish([bool] $Succeeded) {
    $code = if ($null -ne $global:__at.Code) { $global:__at.Code } else { __at_code $Succeeded }
    $global:__at.Code = $null
    [Console]::Write((__at_mark 'P;OutputEnd'))
    if ([IO.File]::Exists((__at_file 'typed'))) {
        [IO.File]::Delete((__at_file 'typed'))
        if ([Console]::KeyAvailable) { [Console]::Write((__at_mark 'P;Discarded')) }
        while ([Console]::KeyAvailable) { [void][Console]::ReadKey($true) }
    }
    $directory = $PWD.ProviderPath.Replace('\', '\x5c').Replace(';', '\x3b')
    [Console]::Write((__at_mark "P;Cwd=$directory") + (__at_mark "D;$code"))
    $code -eq 0
}

function global:__at_prompt([bool] $__at_succeeded, [int] $__at_index) {
    if ($__at_inside_prompt) { return & ($global:__at.Prompts[$__at_index]) }
    # Local, so it is seen by the prompts that this one calls, and is gone even if one of them throws.
    $__at_inside_prompt = $true
    # The line editor draws the prompt again for Ctrl+L, and for a theme that shortens it at Enter. Nothing has finished.
    if (-not $global:__at.Editing) { $__at_succeeded = __at_finish $__at_succeeded }
    [Console]::Write((__at_mark 'A'))
    # The user's prompt may show $?, which only a failing command can set to false.
    if (-not $__at_succeeded) { Write-Error '' -ErrorAction Ignore }
    "$(& ($global:__at.Prompts[$__at_index]))" + (__at_mark 'B')
    $global:__at.Prompted = $true
    __at_remember
}

# A virtual environment defines a new prompt that calls the one before it, so each is kept under its own number.
function global:__at_hook {
    if ("$function:prompt" -like '*__at_prompt*') { return }
    $global:__at.Prompts.Add($function:prompt)
    ${function:global:prompt} = [scriptblock]::Create("__at_prompt `$? $($global:__at.Prompts.Count - 1)")
}

# Called with a dot, so that what the command defines lands in the session's scope. There is no `try`, inside which an
# error that only ends its own statement would end the whole command.
function global:__at_run {
    [Console]::Write([IO.File]::ReadAllText((__at_file 'display')))
    # This stands if the command throws or is interrupted.
    $global:__at.Code = 1
    $global:__at.Succeeded = $true
    . (__at_parse ([IO.File]::ReadAllText((__at_file 'command'))))
    $global:__at.Code = __at_code $global:__at.Succeeded
    __at_hook
}

# The command is checked alone, since the line that is added could complete an unfinished one.
function global:__at_parse([string] $Command) {
    $tokens = $problems = $null
    [void][Management.Automation.Language.Parser]::ParseInput($Command, [ref] $tokens, [ref] $problems)
    if ($problems) { throw [Management.Automation.ParseException]::new($problems) }
    # Outside the block, $? would be about the block.
    [scriptblock]::Create($Command + "`n`n" + '$global:__at.Succeeded = $?')
}

if ((Get-Module PSReadLine) -and (Test-Path Function:PSConsoleHostReadLine)) {
    $global:__at.ReadLine = $function:PSConsoleHostReadLine
    function global:PSConsoleHostReadLine {
        $__at_succeeded = $?
        # A typed command has replaced the prompt, or the prompt has thrown. A remote session's prompt is not ours.
        if (-not $global:__at.Prompted -and -not $Host.IsRunspacePushed) {
            [void](__at_finish $__at_succeeded)
            [Console]::Write((__at_mark 'A') + (__at_mark 'B'))
        }
        __at_hook
        $global:__at.Editing = $true
        try { & $global:__at.ReadLine }
        finally { $global:__at.Editing = $global:__at.Prompted = $false }
    }

    & {
        $options = Get-PSReadLineOption
        # Told to save nothing, PSReadLine would not read the user's history either. So it gets a copy.
        $history = $options.HistorySavePath
        Set-PSReadLineOption -HistorySavePath (__at_file 'history')
        if ([IO.File]::Exists($history)) { [IO.File]::Copy($history, (__at_file 'history')) }
        # The keys with which a run empties the line on Windows. The Windows mode has them already.
        if ($options.EditMode -ne 'Windows' -and [Environment]::OSVersion.Platform -eq 'Win32NT') {
            Set-PSReadLineKeyHandler -Chord Ctrl+End -Function ForwardDeleteLine
            Set-PSReadLineKeyHandler -Chord Ctrl+Home -Function BackwardDeleteLine
        }
    }
}
[Console]::OutputEncoding = [Text.UTF8Encoding]::new($false)
__at_hook
