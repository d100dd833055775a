-- Both wait.
channel c : Marsh int
thread a { recv c (fun m -> ()) }
thread b { recv c (fun m -> ()) }

@expect
outcome: deadlock
steps: 0
