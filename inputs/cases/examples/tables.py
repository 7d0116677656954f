"""The small example tables. Every number in them is made up."""

JOBS = """\
job,hs,hours,wind,months
Reset by crew boat,1.5,6,,Jan
Reset by crew boat in summer,1.5,6,,Jun-Aug
Pitch repair,2,24,12,Oct-Mar
Blade exchange,2,36,10,Apr-Sep
"""

DURATIONS = """\
hs,hours,calm,storm
1.5,6,0.82,0.74
1.5,24,0.45,0.30
1.5,48,0.24,0.11
1.5,96,0.08,0.02
2,6,0.89,0.66
2,24,0.62,0.21
2,48,0.42,0.06
2,96,0.21,0.01
"""

PARTS = """\
name,failure rate (per year),cost (k£),A,B,C,D,E,F
Gearbox,0.5,230,6%,4%,12%,14%,55%,9%
Generator,0.7,60,3%,5%,10%,17%,55%,10%
Pitch system,1.6,14,0%,2%,8%,20%,55%,15%
Controller,2.1,12,0%,0%,5%,15%,50%,30%
"""

CABLES = """\
from,to,length (m)
shore,T1,9000
T1,T2,900
T2,T3,900
T3,T4,1100
T2,T5,1300
T5,T6,900
"""

EXPERTS_SHEET = """\
component,expert,weight,severity,occurrence,detection,ratio
Gearbox,A,2,8,4,5,1.3
Gearbox,B,1,7,4,6,
Generator,A,2,7,4,4,1.1
Generator,B,1,7,3,4,
Blades,A,2,9,3,6,1.05
Blades,B,1,9,4,6,
Pitch system,A,2,6,7,3,1.5
Pitch system,B,1,5,7,3,
Yaw system,A,2,4,5,4,1.2
Yaw system,B,1,4,4,5,
"""

WORKSHEET = """\
Design FMEA,,,,,,,,,,,,
System:,Synthetic turbine,,Revision:,3,,,,,,,,
,,,,,,,,,Action results,,,
Item,Potential failure mode,Effect,Severity,Cause,Occurrence,Detection,RPN,Action,Severity,Occurrence,Detection,RPN
Gearbox,Tooth crack,Turbine stops,8,Dirty oil,4,5,160,Fit a fine filter,8,2,3,48
,,,,Overload in gusts,3,6,144,Limit the torque,8,2,6,96
,Oil leak,Output is reduced,4,Worn seal,6,2,48,,,,,
Generator,Winding short,Turbine stops,7,Damp,3,4,84,Fit a dehumidifier,7,2,4,56
,Bearing wear,Vibration,5,Stray current,5,3,75,,,,,
Pitch system,Blade does not feather,Overspeed,10,Flat battery,4,5,200,Test weekly,10,3,2,60
,,,,Jammed bearing,2,6,120,,,,,
"""
