package study_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"example.org/wearbode/control"
	"example.org/wearbode/internal/expect"
	"example.org/wearbode/profile"
	"example.org/wearbode/study"
	"example.org/wearbode/timedomain"
)

const (
	trip     = "time_s,torque_nm,speed_rpm\n0,200,0\n0.1,100,30\n0.2,-50,6000\n"
	car      = "[vehicle]\nmass = 1000\ndrag_area = 0\nrolling_resistance = 0\nwheel_radius = 0.3\ngear_ratio = 10\n"
	roadTrip = "time_s,speed_kmh,grade (%)\n0,0,0\n1,7.2,0\n2,7.2,10\n3,7.2,0\n4,3.6,0\n"
)

// carStudy is motor.toml with a vehicle that has further keys.
func carStudy(t *testing.T, keys string) string {
	return edited(t, "motor.toml", "[switch]", car+keys+"\n[switch]")
}

func warned(c *study.Case, words string) bool {
	return strings.Contains(strings.Join(c.Warnings, "\n"), words)
}

func TestMotorFaultsNameTheirKey(t *testing.T) {
	for _, c := range []struct{ old, new, want string }{
		{"71e-6", "71", "line 12: [motor]: l_d is 71; give it in H, not in mH or µH"},
		{"71e-6", "0.071", "line 12: [motor]: l_d is 0.071 H, which is 504 times"},
		{"141e-6", "0.141", "line 13: [motor]: l_q is 0.141 H"},
		{"71e-6\nl_q = 141e-6", "0.071\nl_q = 0.141", "line 12: [motor]: l_d and l_q give a time constant"},
		{"5.3e-3\nl_d = 71e-6\nl_q = 141e-6", "0\nl_d = 0.071\nl_q = 0.141", "line 12: [motor]: l_d and l_q are so large"},
		{"0.0436", "43.6", "line 14: [motor]: flux is 43.6 Wb"},
		{"0.0436", "4.36", "line 14: [motor]: flux of 4.36 Wb gives a back-EMF"},
		{"0.0436", "0", "line 14: [motor]: flux is 0"},
		{"0.0436", "-0.04", "line 14: [motor]: flux is -0.04"},
		{"0.0436", "43.6e-6", "line 14: [motor]: flux of 4.36e-05 Wb adds almost nothing"},
		{"5.3e-3", "5.3", "line 11: [motor]: r_s of 5.3 Ω"},
		{"pole_pairs = 6", "pole_pairs = 0", "line 10: [motor]: pole_pairs is 0"},
		{"pole_pairs = 6", "pole_pairs = 1.5", "pole_pairs is 1.5; give a whole number"},
		{"r_s = 5.3e-3", "", "[motor] r_s is missing"},
		{"0.95", "95", "line 15: [motor]: voltage_share is 95"},
		{"0.95", "0", "line 15: [motor] voltage_share is 0"},
		{`speed = "speed_rpm"`, "", "[motor] speed is missing"},
		{`"speed_rpm"`, `"torque_nm"`, "needs rpm, rad/s or 1/s"},
		{"flux", "i_d = 0\nflux", "[motor] i_q is missing"},
		{`"three-phase"`, `"full-bridge"`, "needs three phases"},
		{"\"three-phase\"\nmodulation = \"svm\"", `"dc"`, `line 4: [converter]: topology must be "three-phase" for a [motor]`},
		{"12e3", "{ current = [200, 100], hz = [5e3, 9e3] }", "line 7: [converter]: f_sw has the current 100 after 200; sort"},
		{"12e3", "{ current = [100, 200], hz = [9, 5] }", "line 7: [converter]: f_sw has 9 in hz"},
		{"12e3", "{ current = [100, 200], hz = [9e3] }", "one frequency for each current"},
		{"12e3", "{ current = [100], khz = [9] }", `did you mean "hz"`},
		{"12e3", `"none.json"`, "line 7: [converter] f_sw: open"},
		{"12e3", "12\nmin_pulses = 10", "line 7: [converter]: f_sw is 12; give the switching frequency in Hz, not in kHz"},
		{"12e3", "12e3\nmin_pulses = -1", "line 8: [converter]: min_pulses is -1"},
		{"12e3", "{ current = [1, 2], hz = [9e3, 9e5] }\ndead_time = 1e-6", "dead_time is 1e-06"},
	} {
		s, err := study.Load(edited(t, "motor.toml", c.old, c.new))
		if err == nil {
			_, err = s.Open(t.Context(), write(t, "p.csv", trip), study.Options{Profile: profile.Options{Column: "torque_nm"}})
		}
		expect.Error(t, err, c.want)
	}
	for old, fault := range map[string][2]string{
		"mass = 1000": {"mass = 1.6", "[vehicle]: mass is 1.6"}, "0.3": {"300", "wheel_radius is 300"}, "gear_ratio = 10": {"", "[vehicle] gear_ratio is missing"},
		"drag_area": {"slope = 5\ndrag_area", "rise over the run"}, "mass": {"regen_power = 50\nmass", "not in kW"}, "wheel": {"efficiency = 97\nwheel", "efficiency is 97"},
	} {
		_, err := open(t, edited(t, "motor.toml", "[switch]", strings.Replace(car, old, fault[0], 1)+"[switch]"), roadTrip, study.Options{})
		expect.Error(t, err, fault[1])
	}
	_, err := open(t, edited(t, "dc.toml", "[switch]", car+"[switch]"), roadTrip, study.Options{})
	expect.Error(t, err, "[vehicle] needs a [motor]")
}

func TestMotorColumnsAreInTheUnitsOfTheirHeaders(t *testing.T) {
	path := edited(t, "motor.toml", `"speed_rpm"`, `"speed"`)
	for header, want := range map[string][2]float64{
		"torque_nm,speed_rpm": {1, math.Pi / 30}, "Torque (kNm),Speed (rad/s)": {1e3, 1}, "M [Nm],speed [1/s]": {1, 2 * math.Pi}, "torque,speed": {1, math.Pi / 30},
		"torque_ft_lbs,speed_rpm": {1.3558179483, math.Pi / 30}, "torque_kNm_filtered,speed_rad_s": {1e3, 1}, "torque_mNm,speed_rps": {1e-3, 2 * math.Pi},
		"M (N·m),speed (rpm)": {1, math.Pi / 30},
	} {
		c := expect.Must(open(t, path, "time_s,battery_a,"+header+"\n0,5,0.1,30\n0.01,6,-0.2,-60\n", study.Options{}))
		wantSignal(t, header, c.Mission.Current, 0.1*want[0], -0.2*want[0])
		wantSignal(t, header, c.Mission.Speed, 30*want[1], -60*want[1])
		expect.Near(t, "the motor's own speed", c.System.Motor.Speed, -50*want[1], 1e-12) // weighted by the torque
		if bare := header == "torque,speed"; warned(c, "is in rpm") != bare || warned(c, "is in Nm") != bare {
			t.Errorf("%s gives the warnings %q", header, c.Warnings)
		}
	}
	_, err := open(t, path, "time_s,current_a,speed_rpm\n0,1,0\n1,2,0\n", study.Options{})
	expect.Error(t, err, "is in A, but [motor] needs a torque")
	_, err = open(t, path, "time_s,torque_mnm,speed_rpm\n0,1,0\n1,2,0\n", study.Options{})
	expect.Error(t, err, "is in mnm")
	angular := expect.Must(open(t, edited(t, "motor.toml", `"speed_rpm"`, `"omega"`), "time_s,torque_nm,omega [1/s]\n0,1,5\n1,2,6\n", study.Options{}))
	wantSignal(t, "omega in 1/s", angular.Mission.Speed, 5, 6)
	c := expect.Must(open(t, path, "time_s,load (%),speed_rpm\n0,10,0\n1,-20,3000\n", study.Options{Peak: 150}))
	wantSignal(t, "the scaled torque", c.Mission.Current, 75, -150)
	if !warned(c, "starts or reverses under load within one step, first at 1 s") {
		t.Errorf("a launch within one step gives the warnings %q", c.Warnings)
	}
}

func TestLoggedCurrentsAreKept(t *testing.T) {
	path := edited(t, "motor.toml", "voltage_share = 0.95", "i_d = \"id\"\ni_q = \"iq\"", "12e3", "12e3\nparallel = \"auto\"", "r_th_cs", "i_max = 200\nr_th_cs")
	c := expect.Must(open(t, path, "time_s,torque_nm,id,iq,speed_rpm\n0,1,-300,400,1000\n0.1,2,50,-120,1000\n0.2,3,-80,0,0\n", study.Options{}))
	wantSignal(t, "the torque", c.Mission.Current, 9*400*(0.0436+300*70e-6), -9*120*(0.0436-50*70e-6), 0)
	points, release, err := control.OperatingPoints(t.Context(), &c.System, c.Mission)
	expect.NoError(t, err)
	defer release()
	wantSignal(t, "the RMS current", points.Current, 500/math.Sqrt2, 130/math.Sqrt2, 80/math.Sqrt2)
	if n := c.System.Converter.Parallel; n != 3 {
		t.Errorf("a peak of 500 A takes %d devices of 200 A", n)
	}
	c = expect.Must(open(t, path, "time,id,iq,speed_rpm\ns,Arms,Arms,rpm\n0,-30,40,10\n0.1,0,10,10\n", study.Options{}))
	wantSignal(t, "i_d from RMS", c.Mission.ID, -30*math.Sqrt2, 0)
	wantSignal(t, "the torque from RMS", c.Mission.Current, 9*40*math.Sqrt2*(0.0436+30*math.Sqrt2*70e-6), 9*10*math.Sqrt2*0.0436)
}

func TestReluctanceMotorWithWeakMagnetsIsNoSlip(t *testing.T) {
	path := edited(t, "motor.toml", "pole_pairs = 6", "pole_pairs = 2", "5.3e-3", "0.6", "71e-6", "18e-3", "141e-6", "110e-3", "0.0436", "0.05")
	_, err := open(t, path, "time_s,torque_nm,speed_rpm\n0,45,500\n1,5,3000\n", study.Options{})
	expect.NoError(t, err)
}

func TestVehicleFollowsTheRoadSpeed(t *testing.T) {
	c := expect.Must(open(t, carStudy(t, "slope = \"grade\"\nregen_torque = 20\nmax_step = 0.5"), roadTrip, study.Options{}))
	hill := 0.03 * 9810 * math.Sin(math.Atan(0.1))
	wantSignal(t, "the torque", c.Mission.Current, 60, 60, 0, 0, hill, hill, -20, -20, 0, 0)
	wantSignal(t, "the speed", c.Mission.Speed, 50.0/3, 50, 200.0/3, 200.0/3, 200.0/3, 200.0/3, 175.0/3, 125.0/3, 100.0/3, 100.0/3)
	expect.Near(t, "the distance", c.Mission.Distance, 1+2+2+1.5+1, 1e-12)
	expect.Near(t, "the duration", c.Mission.Duration(), 5, 1e-12)

	inDegrees := expect.Must(open(t, carStudy(t, "slope = \"grade\"\nmax_step = 1"), "time_s,v (m/s),grade (deg)\n0,2,30\n1,2,-30\n", study.Options{}))
	wantSignal(t, "the torque on 30°", inDegrees.Mission.Current, 0.03*9810/2, -0.03*9810/2)

	const bare = "time_s,value\n0,0\n1,10\n2,20\n"
	_, err := open(t, carStudy(t, ""), bare, study.Options{})
	expect.Error(t, err, "has no unit", `Options.Unit = "km/h"`)
	finer := expect.Must(open(t, carStudy(t, "max_step = 1"), bare, study.Options{Profile: profile.Options{Unit: "mph", Step: 0.5}}))
	wantSignal(t, "the torque after resampling", finer.Mission.Current, 134.112, 134.112, 134.112, 134.112, 0, 0)
	_, err = open(t, carStudy(t, ""), roadTrip, study.Options{Peak: 100})
	expect.Error(t, err, "Options.Peak scales a torque")
}

func TestRoadSpeedThatNoVehicleHas(t *testing.T) {
	for words, kmh := range map[string]func(time float64) float64{
		"noisy or rounded":                func(time float64) float64 { return math.Round(3 * time) },
		"at 9.9 s, which no vehicle does": func(time float64) float64 { return 10 * math.Floor(time/10) },
		"":                                func(time float64) float64 { return 30 + 20*math.Sin(time) },
	} {
		table := "time_s,speed_kmh\n"
		for k := range 150 {
			table += fmt.Sprintf("%g,%g\n", float64(k)/10, kmh(float64(k)/10))
		}
		if c := expect.Must(open(t, carStudy(t, ""), table, study.Options{})); !warned(c, words) || words == "" && warned(c, "road speed") {
			t.Errorf("the warnings are %q, want one with %q", c.Warnings, words)
		}
		if c := expect.Must(open(t, carStudy(t, ""), table, study.Options{Profile: profile.Options{Step: 1}})); !warned(c, "a step of 1 s averages the rows") {
			t.Errorf("averaging gives the warnings %q", c.Warnings)
		}
	}
}

func TestVehicleResolvesALaunch(t *testing.T) {
	damage := func(keys string) float64 {
		s := expect.Must(study.Load(carStudy(t, keys)))
		c := expect.Must(s.Bind(study.Columns{Step: 1, Values: []float64{0, 0, 6, 12, 8, 4, 0, 0}}, study.Options{}))
		return expect.Must(timedomain.Simulate(t.Context(), c.System, c.Mission, timedomain.Options{})).Devices[0].Damage
	}
	fine := damage("max_step = 0.002")
	expect.Near(t, "the damage", damage(""), fine, 0.1)
	if coarse := damage("max_step = 1"); coarse > fine/2 {
		t.Errorf("steps of 1 s give %.3g times the damage, so this trip does not test the launch", coarse/fine)
	}
}

func TestBuiltInLapsDriveAVehicle(t *testing.T) {
	c := expect.Must(expect.Must(study.Load(carStudy(t, ""))).Open(t.Context(), "", study.Options{}))
	expect.Near(t, "the distance", c.Mission.Distance, 4*3925+400, 0.001)
	_, err := expect.Must(study.Load(edited(t, "motor.toml", `"speed_rpm"`, "100"))).Open(t.Context(), "", study.Options{})
	expect.Error(t, err, "[motor] needs a profile of torque")
}

func TestSwitchingFrequencyInEachForm(t *testing.T) {
	const table = "time_s,current_a,f_sw_khz,f\n0,50,8,8\n1,-150,4,4\n"
	design := write(t, "design.JSON", `{"life_gain": 2, "schedule": {"current_a": [50, 250], "hz": [8e3, 1e3]}}`)
	for value, want := range map[string][]float64{
		`"f_sw_khz"`: {8e3, 4e3}, "{ current = [100, 200], hz = [8e3, 2e3] }": {8e3, 5e3}, "'" + design + "'": {8e3, 4.5e3},
	} {
		c := expect.Must(open(t, edited(t, "dc.toml", "10e3", value), table, study.Options{}))
		points, release, err := control.OperatingPoints(t.Context(), &c.System, c.Mission)
		expect.NoError(t, err)
		wantSignal(t, value, points.FSw, want...)
		release()
	}
	_, err := open(t, edited(t, "dc.toml", "10e3", `"f"`), table, study.Options{})
	expect.Error(t, err, "if it is in kHz")
	_, err = open(t, edited(t, "dc.toml", "10e3", "'"+write(t, "other.json", `{"a": 1}`)+"'"), table, study.Options{})
	expect.Error(t, err, "other.json: this file has no schedule")
}

func TestTableLawFaultsNameTheirKey(t *testing.T) {
	const law = "[law]\nname = \"Table\"\n[[law.curve]]\ntj_max = 150\nswing = [40, 80]\ncycles = [1e6, 1e5]\n"
	found := expect.Must(expect.Must(study.Parse(law, study.ParseOptions{})).Law())
	expect.Near(t, "N", found.Cycles(80, 50, 1), 1e5, 1e-9)
	for text, want := range map[string]string{
		strings.Replace(law, "1e5", "1e7", 1):                     "line 3: [law]: law table: the curve with tj_max = 150: cycles rises",
		strings.Replace(law, "Table", "lesit", 1):                 `line 2: [law] has a curve, which lesit does not use; give name = "table"`,
		strings.Replace(law, "cycles", "cycle", 1):                `line 6: [law] curve has no key "cycle"; did you mean "cycles"`,
		strings.Replace(law, "[[", "alpha = 5\n[[", 1):            `no constant "alpha"`,
		law + "[[law.curve]]\ntj_mean = 80\n":                     "number 2: give every curve the same one",
		law + "[law.t_on]\nseconds = [1, 2]\nfactor = [1, 1.2]\n": "line 7: [law]: law table: t_on: factor rises",
	} {
		_, err := study.Parse(text, study.ParseOptions{})
		expect.Error(t, err, want)
	}
}
