"""The buzzer's patterns: "#" is sound and "." silence, 50 ms each."""

DONE = "##..##"
NOTICE = "####" + "." * 100
FAULT = "###..###..###" + "." * 50
DANGER = "##.##.##...##.##" + "." * 14
