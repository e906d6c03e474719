package tables

import (
	"regexp"
	"slices"
	"strings"
)

// The columns of a lot that is on a tool, and one that only exports have.
const (
	runningTool  = "running_tool"
	runningSince = "running_since"
	statusColumn = "status"
)

// alias is a header under which exports have one of the lots' columns.
type alias struct {
	column string
	rank   int // of two headers for one column, the lower wins
	// loose marks a header that often means something else. It counts only if
	// the scenario knows the names below it.
	loose bool
}

// exportNames has the usual headers, squeezed, with the likeliest first. Those after a bar are loose.
var exportNames = aliases(map[string]string{
	"id": "lotid lotno lotnumber lotnum lot lotname lotcode name 批號 批号 批次號 批次号 貨批 货批 " +
		"批次 ロットid ロット番号 ロットno ロット名 ロット 로트id 로트번호 lot번호 로트",
	"route": "routeid routename routeno routing flow flowid flowname processflow processflowname " +
		"mainpdid 流程 途程 製程流程 工艺路线 工艺流程 路线 路線 ルート 工程フロー フロー 라우트 플로우 " +
		"공정경로 | process processid plan planid planname product productid productname prodid part partid " +
		"partname partno device 產品 产品 製品 品種 品名 제품",
	"type":   "lottype ロット種別 批次类型 貨批類型",
	"weight": "lotweight 權重 权重 重み 가중치",
	"release": "releasedate releasetime releasedatetime released releasedt releasedttm releasets reldate " +
		"reltime lotstartdate lotstarttime waferstartdate fabindate fabintime 投片日 投片日期 投片時間 " +
		"投片时间 下線日期 投入日 投入日期 投入日時 投入時間 投入时间 투입일 투입일자 투입일시",
	"due": "duedate duetime duedatetime duedt duedttm duets lotduedate commitdate 交期 交貨日期 " +
		"交货日期 納期 纳期 납기 납기일 납기일자",
	"at_step": "currentstep curstep currstep currentstepname step stepname stepid currentoperation " +
		"currentoper curoper operation operationname operationid oper opername operid opname operno " +
		"operationno operationnumber opeid openo opno stepno stepseq opercode stepcode 站點 站点 站別 站别 " +
		"當前站點 当前站点 目前站點 工序 当前工序 工步 步驟 步骤 工程 工程名 現工程 現在工程 ステップ 공정 " +
		"공정명 현재공정 현공정 스텝 | stepdesc stepdescription operdesc operationdesc operationdescription " +
		"op stage stagename stageid",
	"wafers": "waferqty wafercount waferquantity wfrqty wfqty wafercnt curwaferqty numwafers noofwafers " +
		"currentqty curqty currqty qty quantity lotqty lotsize mainqty componentqty pieces pcs 片數 片数 " +
		"晶圓數 晶圆数 數量 数量 枚数 ウェハ枚数 ウェーハ枚数 웨이퍼수량 웨이퍼수 수량 매수",
	"finished": "lasttrackout lasttrackouttime trackouttime lastmoveout lastmoveouttime moveouttime",
	"hold": "holdflag holdflg onhold ishold isonhold held holdyn holdind holdstate holdstatus " +
		"lotholdstate lothold 暫停 暂停 扣留 是否暫停 是否暂停 保留 保留フラグ ホールド 홀드 보류 홀드여부 " +
		"보류여부 hold여부",
	"hold_until": "holdreleasedate holdreleasetime holdend holdendtime holdenddate",
	statusColumn: "lotstatus lotstate status state processstate procstate wipstatus 狀態 状态 状態 " +
		"ステータス 상태",
	runningTool: "| eqpid eqp equipment equipmentid equipmentname eqid eqpname tool toolid machine " +
		"machineid resource 機台 机台 設備 设备 装置 설비 장비",
	runningSince: "trackintime trackin trackindate lasttrackintime moveintime since processstarttime " +
		"進站時間 进站时间 着工日時",
})

func aliases(headers map[string]string) map[string]alias {
	byHeader := map[string]alias{}
	for column, list := range headers {
		loose := false
		for i, header := range strings.Fields(list) {
			if header == "|" {
				loose = true
				continue
			}
			byHeader[header] = alias{column: column, rank: i + 1, loose: loose}
		}
	}
	return byHeader
}

// ExportHeaders are words that an export is likely to have, as evidence of its encoding.
func ExportHeaders() string {
	var words strings.Builder
	for header := range exportNames {
		words.WriteString(header + " ")
	}
	return words.String()
}

// lotState is what an export's status says of a lot.
type lotState uint8

const (
	unknown lotState = iota
	waiting
	held
	running
	gone
)

var lotStates = func() map[string]lotState {
	byWord := map[string]lotState{}
	for state, words := range map[lotState]string{
		waiting: "wait waiting w queue queued q inqueue ready idle active normal released created new wip " +
			"move moving transit 等待 待機 待机 待ち 仕掛 正常 대기",
		held: "hold held onhold holding h hld lothold enghold qahold bank 暫停 暂停 扣留 冻结 保留 " +
			"保留中 ホールド 홀드 보류",
		running: "run running r proc process processing inprocess busy trackin trackedin 加工中 生產中 " +
			"生产中 作業中 処理中 진행 진행중 작업중",
		gone: "scrap scrapped shipped ship complete completed finished terminated closed 報廢 报废 完工 " +
			"完了 廃棄 완료 폐기",
	} {
		for word := range strings.FieldsSeq(words) {
			byWord[word] = state
		}
	}
	return byWord
}()

var (
	offHold    = regexp.MustCompile(`^(not?|non|off|un)(on)?hold|release`)
	totalWords = regexp.MustCompile(`^((grand)?totals?|sum|summe|gesamt|合計|合计|總計|总计|総計|計|합계|총계)$`)
)

// holdFlag reads what exports write under a hold flag, as the format's true or false.
func holdFlag(text string) string {
	switch word := squeeze(text); {
	case strings.Contains(word, "hold") && !offHold.MatchString(word), lotStates[word] == held,
		slices.Contains(strings.Fields("x y yes t 1 是 有 예"), word), strings.ContainsAny(text, "○〇✓"):
		return "true"
	case offHold.MatchString(word), lotStates[word] == waiting, lotStates[word] == running:
		return "false"
	}
	return text
}
