# Compiles, has Tactus judge the races, and builds again with new chain lengths until they hold.
# The tool's part of the script supplies compile REPORT, write_image FILE, close_tool, and the variables tool and
# image_type.

namespace eval tactus {
  variable most_rounds 8
  variable measures_only 0
  # For tactus timing.
  variable allowances {}
  variable folder [file dirname [file dirname [file normalize [info script]]]]
}

# Runs a command and returns {STATUS OUTPUT}. Its diagnostics are passed on.
proc tactus::run_command {words} {
  set program [auto_execok [lindex $words 0]]
  if {$program eq ""} { error "[lindex $words 0] is not on PATH" }
  # The vendors' own C++ libraries are too old for Node.
  set saved [array get ::env LD_LIBRARY_PATH]
  unset -nocomplain ::env(LD_LIBRARY_PATH)
  set channel [open |[concat $program [lrange $words 1 end] [list 2>@stderr]] r]
  array set ::env $saved
  set output [read $channel]
  if {![catch {close $channel} message options]} { return [list 0 $output] }
  lassign [dict get $options -errorcode] class - status
  if {$class ne "CHILDSTATUS"} { error $message }
  return [list $status $output]
}

proc tactus::without_option {words option} {
  set kept {}
  for {set at 0} {$at < [llength $words]} {incr at} {
    set word [lindex $words $at]
    if {$word eq $option} { incr at } elseif {![string match $option=* $word]} { lappend kept $word }
  }
  return $kept
}

proc tactus::build {command {delays {}}} {
  variable folder
  set words [concat [without_option $command --out] [list --out $folder]]
  if {$delays ne ""} { set words [concat [without_option $words --delays] [list --delays $delays]] }
  if {[lindex [run_command $words] 0] != 0} { error "\"$words\" failed" }
}

# Returns {MET RESIZED}.
proc tactus::judge {tactus report args} {
  variable folder
  variable allowances
  set words [concat $tactus [list timing $folder --report $report --json] $allowances $args]
  lassign [run_command $words] status output
  if {$status > 1} { error "tactus timing failed with status $status" }
  set met [expr {$status == 0 && [regexp {"met":\s*true} $output]}]
  return [list $met [regexp {"resized":\s*true} $output]]
}

# Runs one of the tool's steps in the work folder, where its logs belong.
proc tactus::in_work_folder {args} {
  variable work
  set home [pwd]
  cd $work
  catch $args result options
  cd $home
  return -options $options $result
}

proc tactus::load_design {} {
  variable folder
  namespace eval ::tactus [list source -encoding utf-8 [file join $folder constraints design.tcl]]
}

# Compiles the folder as it is, and writes the image only if every race holds. Returns {MET RESIZED}.
proc tactus::run_round {tactus report image} {
  variable has_pins
  load_design
  file delete $report
  in_work_folder compile $report
  set verdict [judge $tactus $report]
  if {[lindex $verdict 0] && $has_pins} { in_work_folder write_image $image }
  in_work_folder close_tool
  return $verdict
}

# Tries shorter chains once, and goes back to the lengths that held if they do not.
proc tactus::trim {command tactus report delays image} {
  variable work
  set held_report [file join $work held-path-delays.json]
  set held_delays [file join $work held-delays.json]
  file copy -force $report $held_report
  file copy -force $delays $held_delays
  if {![lindex [judge $tactus $report --trim] 1]} return
  puts "tactus: every race holds; trying shorter chains"
  # Each build removes the image, which must come back with the earlier lengths.
  set held_image [file join $work held-[file tail $image]]
  if {[file exists $image]} { file rename -force $image $held_image }
  build $command $delays
  if {[lindex [run_round $tactus $report $image] 0]} {
    file delete $held_image
    return
  }
  puts "tactus: the shorter chains lose a race; keeping the earlier ones"
  build $command $held_delays
  file copy -force $held_report $report
  if {![lindex [judge $tactus $report] 0]} { error "the earlier lengths could not be restored" }
  if {[file exists $held_image]} { file rename -force $held_image $image }
}

# Takes the script's own options, and returns the words after them.
proc tactus::read_options {words} {
  variable most_rounds
  variable measures_only
  variable allowances
  while {[string match --* [lindex $words 0]]} {
    set words [lassign $words option]
    switch -- $option {
      --measure-only { set measures_only 1 }
      --max-routes { set words [lassign $words most_rounds] }
      --margin - --derating {
        set words [lassign $words value]
        if {![string is double -strict $value]} { error "$option needs a number" }
        lappend allowances $option $value
      }
      default { error "there is no option $option; there are --margin, --derating, --max-routes and --measure-only" }
    }
  }
  if {![regexp {^[1-9]\d*$} $most_rounds]} { error "--max-routes needs a whole number from 1" }
  return $words
}

proc tactus::close_timing {command} {
  variable folder
  variable tool
  variable image_type
  variable most_rounds
  variable measures_only
  variable top
  variable has_pins
  variable work [file join $folder impl $tool]
  set tactus [list tactus]
  if {[llength $command] > 0} {
    set at [lsearch -exact $command build]
    if {$at < 1} { error "the arguments must be the command that builds the design, such as: tactus build stp-line" }
    set tactus [lrange $command 0 [expr {$at - 1}]]
  }
  set report [file join $work path-delays.json]
  set delays [file join $folder impl delays.json]
  # Found out now, and not after the first compilation.
  if {!$measures_only && [auto_execok [lindex $tactus 0]] eq ""} {
    error "[lindex $tactus 0] is not on PATH. To judge the delays on another machine, give --measure-only"
  }
  file mkdir $work
  foreach old [glob -nocomplain -directory $work *.$image_type] { file delete $old }
  if {[llength $command] > 0} { build $command }
  load_design
  if {$measures_only} {
    file delete $report
    in_work_folder compile $report
    in_work_folder close_tool
    puts "tactus: nothing has been judged. Run: tactus timing [list $folder] --report [list $report]"
    return
  }
  set image [file join $work $top.$image_type]
  for {set count 1} {1} {incr count} {
    puts "tactus: round $count"
    lassign [run_round $tactus $report $image] met resized
    if {$met} break
    if {!$resized} { error "timing is not met, and no chain of automatic length can mend it" }
    if {[llength $command] == 0} {
      error "a race is lost. Build again with --delays $delays, or give this script the build command"
    }
    if {$count == $most_rounds} { error "races are still lost after $most_rounds rounds" }
    build $command $delays
  }
  if {[llength $command] > 0 && $count < $most_rounds} { trim $command $tactus $report $delays $image }
  puts "tactus: every race holds. [expr {$has_pins ? "The image is $image" : "With no pins, no image is written"}]"
}

proc tactus::main {words} {
  if {[catch {close_timing [read_options $words]} message]} {
    puts stderr "tactus: $message."
    exit 1
  }
}
